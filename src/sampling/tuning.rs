//! The values that tune the sampler. They decide how soon an estimate is reached, and not what it estimates.

pub struct Tuning {
    /// Of the 64 slots of a mixture, those of the original density. They bound every weight by 8.
    pub defensive_slots: usize,
    /// With more components, each would have too few Sobol points to be balanced.
    pub most_components: usize,
    /// Tilts are as far apart as normal means, if the logarithms of their levels are this many times closer.
    pub tilt_scale: f64,
    /// Components whose means are closer than this, in standard deviations, are one.
    pub same_component: f64,
    /// The points of a stage, for every two components that it tries.
    pub stage_points: usize,
    /// Each stage gains about one unit of β, so this is never reached by a target that can be.
    pub most_stages: usize,
    /// The weight of planted clusters in the first stage, beside 1 for the rest.
    pub first_planted_share: f64,
    /// The same for the density of a like question.
    pub lent_weight: f64,
    /// A lesser component of that density is not worth its points.
    pub least_lent_share: f64,
    /// The values of φ of one curve that get a fit of their own.
    pub most_targets: usize,
    /// Survival may be the rarer outcome once failure is more likely than this.
    pub common_failure: f64,
    /// Where a history either fails in a window or does not, the pilot blurs the strength by this share. It could
    /// otherwise miss the thin layer of members that creep to failure just then.
    pub blur: f64,
    /// The effective points that a fit needs.
    pub enough_points: f64,
    /// A load or a check with less of the failures than this share gets no component.
    pub negligible_share: f64,
    /// A load with less than this share, and a falling one, need not be followed to the end.
    pub minor_share: f64,
    /// Loads with less than this share together get no further stage once they have been followed to the end.
    pub unsharpened_share: f64,
    /// In β. Nearer targets share a fit.
    pub target_spacing: f64,
    /// A load that stands out in fewer points than this cannot be fitted.
    pub least_group: usize,
    /// A small group is fitted from this share of its points.
    pub elite_share: f64,
    /// Tempering ends within this factor above the effective points wanted.
    pub tempering_slack: f64,
    /// Or it ends after so many steps, which span every φ that is searched.
    pub tempering_steps: usize,
    /// The first step of tempering, in ln φ. It is about half a unit of β.
    pub first_easing: f64,
    /// Whether a minor load is fading is judged against a φ this much larger.
    pub easier: f64,
    /// The weight that a component has in the next stage on top of its share, so that a minor one is still explored.
    pub exploration: f64,
    /// A fitted mean that lies farther out is noise.
    pub farthest_mean: f64,
    /// So is a larger variance.
    pub largest_variance: f64,
    /// The score of a time whose variance is under this gets a narrow density.
    pub narrow_variance: f64,
    /// A narrower one would give uneven weights at its edges.
    pub narrowest_sd: f64,
    /// A load that fails members by surpassing the past in less than this share of its failures may be hiding there.
    pub surpassing_share: f64,
    /// A search for such lifetimes that gains less than this in ln φ in a stage has met the bound of a load.
    pub stalled_gain: f64,
    /// The lengths in a series differ by at most this factor from its first.
    pub like_lengths: f64,
    /// An interval gets a pilot run of its own if some load's stress differs by this share of all from that in every
    /// interval that has one.
    pub unlike_share: f64,
    /// So does one at a step or a peak of a schedule, where the stress lies this share off the line between its neighbours.
    pub kink_share: f64,
    /// The normal score of the largest event at which that stress is compared: about that of a failure.
    pub rare_event: f64,
    /// The weight of the past in that comparison, which moves the density less than the window does.
    pub past_weight: f64,
    /// With no more intervals than these beside its anchors, a series has only anchors.
    pub few_others: usize,
    /// Blocks are formed where more than this share of the failures come by creep.
    pub mostly_creep: f64,
    /// The points of each replicate with which the runs that follow anchors start.
    pub first_following_points: usize,
    /// A history of a run that follows the anchors counts so many times toward its effective sample, because most of its
    /// error cancels.
    pub following_credit: f64,
    /// What each way to fail weighs beside its share of the failures, since the pilot knows that share only roughly.
    pub least_mode_weight: f64,
}

pub const TUNING: Tuning = Tuning {
    defensive_slots: 8,
    most_components: 28,
    tilt_scale: 4.0,
    same_component: 0.6,
    stage_points: 256,
    most_stages: 16,
    first_planted_share: 0.5,
    lent_weight: 2.0,
    least_lent_share: 0.05,
    most_targets: 9,
    common_failure: 0.1,
    blur: 0.03,
    enough_points: 20.0,
    negligible_share: 2e-4,
    minor_share: 0.01,
    unsharpened_share: 0.06,
    target_spacing: 0.7,
    least_group: 8,
    elite_share: 0.3,
    tempering_slack: 1.4,
    tempering_steps: 24,
    first_easing: 0.2,
    easier: 1.2,
    exploration: 0.3,
    farthest_mean: 20.0,
    largest_variance: 4.0,
    narrow_variance: 0.5,
    narrowest_sd: 0.05,
    surpassing_share: 0.2,
    stalled_gain: 0.003,
    like_lengths: 1.5,
    unlike_share: 0.12,
    kink_share: 0.005,
    rare_event: 3.0,
    past_weight: 0.3,
    few_others: 2,
    mostly_creep: 0.25,
    first_following_points: 4,
    following_credit: 4.0,
    least_mode_weight: 0.05,
};

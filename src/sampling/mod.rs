//! Step 4 of the method: which members and histories to try, and what each counts for.
//!
//! A pilot run fits an importance density, and independent replicates of Sobol points under it tally the outcomes of
//! [`crate::response`], in each interval of time that is asked about.
//! [`crate::estimators`] read the tallies. The sampler knows a scenario only as a `Problem`.

mod importance_density;
mod interval_sample;
mod modes;
mod pilot;
mod problem;
mod replicates;
mod series;
mod tally;
mod tuning;

use importance_density::Component;
pub(crate) use importance_density::ImportanceDensity;
pub(crate) use interval_sample::{Chances, IntervalSample};
pub(crate) use modes::Fitted;
pub(crate) use pilot::{Goal, LN_PHI_LIMIT, Pilot};
pub(crate) use problem::Problem;
pub(crate) use replicates::{REPLICATES, Replicates};
pub(crate) use series::Series;
pub(crate) use tally::Tally;
use tuning::TUNING;

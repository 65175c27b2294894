//! Step 4 of the method: which members and histories to try, and what each counts for.
//!
//! A pilot run fits an importance density, and independent replicates of Sobol points under it tally the outcomes of
//! [`crate::response`], in each interval of time that is asked about. For plain counting, a screen passes over the members that cannot fail. [`crate::estimators`]
//! read the tallies.

mod importance_density;
mod interval_sample;
mod pilot;
mod replicates;
mod screen;
mod series;
mod tally;

use importance_density::Component;
pub(crate) use importance_density::ImportanceDensity;
pub(crate) use interval_sample::{Chances, IntervalSample};
pub(crate) use pilot::{Goal, LN_PHI_LIMIT, Pilot};
pub(crate) use replicates::{REPLICATES, Replicates};
pub(crate) use screen::{BATCH, Screen};
pub(crate) use series::Series;
pub(crate) use tally::Tally;

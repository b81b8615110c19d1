//! The round numbers of confirmed batches that a campaign celebrates.

use serde::Serialize;
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub(crate) struct Milestone {
    /// How many batches are confirmed there.
    pub batches: u32,
    /// The share of the campaign, if that is what makes the number round.
    pub percent: Option<u32>,
}

/// The first batch; 10, 20, 50, 100 and so on below 1%; each percent up to 10%; then each fifth
/// percent. A small campaign has fewer, so that they lie about ten batches apart or more.
pub(crate) fn milestones(all_batches: u32) -> Vec<Milestone> {
    let round = (1..8).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u32.pow(power)));
    let counts = [1].into_iter().filter(|_| all_batches > 2);
    let counts = counts.chain(round.filter(|&batches| batches < all_batches / 100));
    let step = |percent| match all_batches {
        ..2 => 100,
        2..200 => 50,
        1000.. if percent < 10 => 1,
        _ => 5,
    };
    let percents = (1..=100).filter(|&percent| percent % step(percent) == 0);
    let percents = percents.map(|percent| Milestone {
        batches: (u64::from(all_batches) * u64::from(percent)).div_ceil(100) as u32,
        percent: Some(percent),
    });
    let counts = counts.map(|batches| Milestone {
        batches,
        percent: None,
    });
    counts.chain(percents).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batches(all: u32) -> Vec<u32> {
        milestones(all).iter().map(|one| one.batches).collect()
    }

    #[test]
    fn milestones_rise_to_the_last_batch_in_a_campaign_of_any_size() {
        for all in (1..3000).chain([14_323_796, u32::MAX]) {
            let batches = batches(all);
            assert!(batches.is_sorted_by(|a, b| a < b), "{all}");
            assert_eq!((batches[0], batches.last()), (1, Some(&all)));
        }
        assert_eq!(batches(24), [1, 12, 24]);
        assert_eq!(batches(818)[..3], [1, 41, 82]);
        assert_eq!(batches(14_323_796)[12..15], [50_000, 100_000, 143_238]);
    }
}

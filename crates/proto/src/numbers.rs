//! Sets of field numbers, written as `1-5, 9`.

use std::fmt;
use std::ops::RangeInclusive;

pub(crate) const MAX_FIELD: i64 = 536_870_911;
const KEPT_BY_PROTOBUF: RangeInclusive<i64> = 19_000..=19_999;

/// Ranges that are in order and do not touch.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Numbers(Vec<RangeInclusive<i64>>);

impl Numbers {
    pub(crate) fn parse(text: &str) -> Option<Numbers> {
        let mut numbers = Numbers::default();
        for part in text.split(',').map(str::trim).filter(|part| !part.is_empty()) {
            // The first character may be a minus sign.
            let dash = part.char_indices().skip(1).find(|(_, c)| *c == '-').map(|(at, _)| at);
            let (first, last) = dash.map_or((part, part), |at| (&part[..at], &part[at + 1..]));
            let [first, last] =
                [first, last].map(|number| number.trim().parse::<i32>().ok().map(i64::from));
            numbers.add(first?..=last.filter(|last| Some(*last) >= first)?);
        }
        Some(numbers)
    }

    pub(crate) fn ranges(&self) -> &[RangeInclusive<i64>] {
        &self.0
    }

    pub(crate) fn contains(&self, number: i64) -> bool {
        self.0
            .get(self.0.partition_point(|range| *range.end() < number))
            .is_some_and(|range| range.contains(&number))
    }

    pub(crate) fn add(&mut self, new: RangeInclusive<i64>) {
        let first = self.0.partition_point(|range| range.end() + 1 < *new.start());
        let last = self.0.partition_point(|range| *range.start() <= new.end() + 1);
        let joined = self.0[first..last]
            .iter()
            .fold(new, |all, range| *all.start().min(range.start())..=*all.end().max(range.end()));
        self.0.splice(first..last, [joined]);
    }

    pub(crate) fn with(mut self, numbers: impl IntoIterator<Item = i64>) -> Numbers {
        numbers.into_iter().for_each(|number| self.add(number..=number));
        self
    }

    pub(crate) fn union(mut self, other: &Numbers) -> Numbers {
        other.0.iter().for_each(|range| self.add(range.clone()));
        self
    }

    pub(crate) fn without(mut self, numbers: impl IntoIterator<Item = i64>) -> Numbers {
        for number in numbers {
            let at = self.0.partition_point(|range| *range.end() < number);
            if let Some(range) = self.0.get(at).filter(|range| range.contains(&number)).cloned() {
                let halves = [*range.start()..=number - 1, number + 1..=*range.end()];
                self.0.splice(at..=at, halves.into_iter().filter(|half| !half.is_empty()));
            }
        }
        self
    }

    /// Adds and returns the first free number above `floor`, or else the first of all.
    pub(crate) fn take_after(&mut self, floor: i64) -> Option<i64> {
        let taken = Numbers(vec![KEPT_BY_PROTOBUF]).union(self);
        let free_from = |start: i64| {
            taken
                .0
                .iter()
                .find(|range| range.contains(&start))
                .map_or(start, |range| range.end() + 1)
        };
        let number =
            [floor.max(0) + 1, 1].into_iter().map(free_from).find(|number| *number <= MAX_FIELD)?;
        self.add(number..=number);
        Some(number)
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |range: &RangeInclusive<i64>| match range.start() == range.end() {
            true => range.start().to_string(),
            false => format!("{}-{}", range.start(), range.end()),
        };
        f.write_str(&self.0.iter().map(part).collect::<Vec<_>>().join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::Numbers;

    #[test]
    fn ranges_join_and_split() {
        let numbers = Numbers::parse("9, -3--2, 1-4").unwrap().with([5, 8]).without([2, 9, 7]);
        assert_eq!(numbers.to_string(), "-3--2, 1, 3-5, 8");
        assert_eq!([Numbers::parse("3-1"), Numbers::parse("a")], [None, None]);
    }

    #[test]
    fn a_new_number_is_a_legal_one() {
        assert_eq!(Numbers::parse("1-18999").unwrap().take_after(5), Some(20_000));
        assert_eq!(Numbers::parse("1, 3-536870911").unwrap().take_after(3), Some(2));
        assert_eq!(Numbers::parse("1-536870911").unwrap().take_after(0), None);
    }
}

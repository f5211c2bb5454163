//! Sets of field numbers, written as `1-5, 9`.

use std::fmt;
use std::ops::RangeInclusive;

pub(crate) const MAX_FIELD: i64 = 536_870_911;
const KEPT_BY_PROTOBUF: RangeInclusive<i64> = 19_000..=19_999;

pub(crate) fn is_field_number(number: i64) -> bool {
    (1..=MAX_FIELD).contains(&number) && !KEPT_BY_PROTOBUF.contains(&number)
}

/// Ranges that are in order and do not touch.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Numbers(Vec<RangeInclusive<i64>>);

impl Numbers {
    pub(crate) fn parse(text: &str) -> Option<Numbers> {
        let mut numbers = Numbers::default();
        for part in text.split(',').map(str::trim).filter(|part| !part.is_empty()) {
            numbers.add(parse_range(part)?);
        }
        Some(numbers)
    }

    pub(crate) fn of_ranges(ranges: &[RangeInclusive<i64>]) -> Numbers {
        // In this order, each is added at the end.
        let mut sorted: Vec<_> = ranges.iter().filter(|range| !range.is_empty()).collect();
        sorted.sort_by_key(|range| range.start());

        let mut numbers = Numbers::default();
        for range in sorted {
            numbers.add(range.clone());
        }
        numbers
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn ranges(&self) -> &[RangeInclusive<i64>] {
        &self.0
    }

    pub(crate) fn contains(&self, number: i64) -> bool {
        self.index_of_range_with(number).is_some()
    }

    fn index_of_range_with(&self, number: i64) -> Option<usize> {
        let index = self.0.partition_point(|range| *range.end() < number);
        self.0.get(index)?.contains(&number).then_some(index)
    }

    /// Adds a range, and joins it with those that it overlaps or touches.
    pub(crate) fn add(&mut self, new: RangeInclusive<i64>) {
        let (mut start, mut end) = new.into_inner();
        let first = self.0.partition_point(|range| range.end() + 1 < start);
        let after_last = self.0.partition_point(|range| *range.start() <= end + 1);

        for range in &self.0[first..after_last] {
            start = start.min(*range.start());
            end = end.max(*range.end());
        }
        self.0.splice(first..after_last, [start..=end]);
    }

    pub(crate) fn with(mut self, numbers: impl IntoIterator<Item = i64>) -> Numbers {
        for number in numbers {
            self.add(number..=number);
        }
        self
    }

    pub(crate) fn union(mut self, other: &Numbers) -> Numbers {
        for range in &other.0 {
            self.add(range.clone());
        }
        self
    }

    pub(crate) fn without(mut self, numbers: impl IntoIterator<Item = i64>) -> Numbers {
        for number in numbers {
            self.remove(number..=number);
        }
        self
    }

    pub(crate) fn minus(mut self, other: &Numbers) -> Numbers {
        for range in &other.0 {
            self.remove(range.clone());
        }
        self
    }

    /// Without those above the last number that a field can have.
    pub(crate) fn up_to_last_field(mut self) -> Numbers {
        self.remove(MAX_FIELD + 1..=i64::MAX - 1);
        self
    }

    fn remove(&mut self, gone: RangeInclusive<i64>) {
        let first = self.0.partition_point(|range| range.end() < gone.start());
        let after_last = self.0.partition_point(|range| range.start() <= gone.end());
        if first == after_last {
            return;
        }

        let below = *self.0[first].start()..=gone.start() - 1;
        let above = gone.end() + 1..=*self.0[after_last - 1].end();
        self.0
            .splice(first..after_last, [below, above].into_iter().filter(|rest| !rest.is_empty()));
    }

    /// The first number above `floor` that a field can have and that is not among these, or else the
    /// first of all.
    pub(crate) fn free_after(&self, floor: i64) -> Option<i64> {
        let taken = Numbers(vec![KEPT_BY_PROTOBUF]).union(self);
        taken.free_from(floor.max(0) + 1).or_else(|| taken.free_from(1))
    }

    /// The first field number from `start` on that is not among these.
    fn free_from(&self, start: i64) -> Option<i64> {
        let number = match self.index_of_range_with(start) {
            Some(index) => self.0[index].end() + 1,
            None => start,
        };
        (number <= MAX_FIELD).then_some(number)
    }

    /// The ranges with commas between them, and with `dash` between the ends of each.
    pub(crate) fn spelled(&self, dash: &str) -> String {
        let mut parts = Vec::new();
        for range in &self.0 {
            if range.start() == range.end() {
                parts.push(range.start().to_string());
            } else {
                parts.push(format!("{}{dash}{}", range.start(), range.end()));
            }
        }
        parts.join(", ")
    }
}

/// `9`, `1-5` or `-3--2`.
fn parse_range(text: &str) -> Option<RangeInclusive<i64>> {
    // The first character may be a minus sign.
    let (first, last) = match text.char_indices().skip(1).find(|(_, c)| *c == '-') {
        Some((dash, _)) => (&text[..dash], &text[dash + 1..]),
        None => (text, text),
    };
    let first: i32 = first.trim().parse().ok()?;
    let last: i32 = last.trim().parse().ok()?;
    (first <= last).then_some(first.into()..=last.into())
}

impl fmt::Display for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled("-"))
    }
}

#[cfg(test)]
mod tests {
    use super::Numbers;

    #[test]
    fn ranges_join_and_split() {
        let numbers = Numbers::parse("9, -3--2, 1-4").unwrap().with([5, 8]).without([2, 9, 7]);
        assert_eq!(numbers.to_string(), "-3--2, 1, 3-5, 8");
        assert_eq!(numbers.minus(&Numbers::parse("-2-3, 8").unwrap()).to_string(), "-3, 4-5");
        assert_eq!([Numbers::parse("3-1"), Numbers::parse("a")], [None, None]);
    }

    #[test]
    fn a_new_number_is_a_legal_one() {
        assert_eq!(Numbers::parse("1-18999").unwrap().free_after(5), Some(20_000));
        assert_eq!(Numbers::parse("1, 3-536870911").unwrap().free_after(3), Some(2));
        assert_eq!(Numbers::parse("1-536870911").unwrap().free_after(0), None);
    }
}

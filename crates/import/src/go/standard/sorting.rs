//! What the sorting functions of the stand-ins are made of.

use std::cmp::Ordering;

use crate::go::calls::Arguments;
use crate::go::limits::expect_length;
use crate::go::{Evaluator, Node, Outcome, Value};

/// Up to this length Go sorts by insertion, which keeps equal items in their order.
const LONGEST_INSERTION_SORT: usize = 12;

impl Evaluator<'_> {
    /// A new slice with the numbers or strings of `slice`, in order.
    pub(super) fn ascending(&mut self, slice: &Value, node: &Node) -> Outcome {
        let mut items = slice.items(node)?;
        for item in &items {
            self.spend_on(item, node)?;
            let is_comparable = item.compare(&items[0]).is_some()
                && std::mem::discriminant(item.bare()) == std::mem::discriminant(items[0].bare());
            if !is_comparable {
                return Err(item.misfit(node, "a number or a string"));
            }
        }

        items.sort_by(|left, right| left.compare(right).unwrap_or(Ordering::Equal));
        Ok(self.new_slice(items, node)?.into_value())
    }

    /// The positions below `length`, in the order that the function `less` gives them.
    pub(super) fn sorted_order(
        &mut self,
        length: &Value,
        less: &Value,
        is_stable: &Value,
        node: &Node,
    ) -> Outcome {
        let length = length.count(node)?;
        expect_length(length, "slice", node)?;
        self.spend(length, node)?;

        let mut order: Vec<usize> = Vec::new();
        for position in 0..length {
            let mut candidates = 0..order.len();
            while !candidates.is_empty() {
                let middle = candidates.start.midpoint(candidates.end);
                if self.is_less(less, position, order[middle], node)? {
                    candidates.end = middle;
                } else {
                    candidates.start = middle + 1;
                }
            }
            order.insert(candidates.start, position);
        }

        if !is_stable.flag(node)? && length > LONGEST_INSERTION_SORT {
            for pair in order.windows(2) {
                if !self.is_less(less, pair[0], pair[1], node)? {
                    let cause = format!("`{}` leaves equal items in any order", node.excerpt());
                    return Err(node.unknown(cause));
                }
            }
        }
        Ok(self.new_slice(order.into_iter().map(Value::of_count).collect(), node)?.into_value())
    }

    fn is_less(&mut self, less: &Value, left: usize, right: usize, node: &Node) -> Outcome<bool> {
        let positions = Arguments::of(vec![Value::of_count(left), Value::of_count(right)]);
        self.apply(less, positions, node).flag(node)
    }
}

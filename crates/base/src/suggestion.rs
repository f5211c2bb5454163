//! Finding the name that someone meant to type.

/// The time to compare two names grows with the product of their lengths.
const MAX_NAME_BYTES: usize = 200;

/// The shortest start that counts as a name cut short.
const MIN_SHARED_START: usize = 3;

/// How far a candidate is from what was typed. The least is the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    edits: usize,
    starts_differently: bool,
}

/// The candidate that `typed` is most likely a slip for. Of equally near ones, the first.
pub fn nearest(typed: &str, candidates: impl IntoIterator<Item: AsRef<str>>) -> Option<String> {
    let wanted = normalized(typed);
    let mut best: Option<(Distance, String)> = None;
    for candidate in candidates {
        let candidate = candidate.as_ref();
        if candidate == typed {
            continue;
        }
        let Some(distance) = distance(&wanted, &normalized(candidate)) else { continue };
        if best.as_ref().is_none_or(|(least, _)| distance < *least) {
            best = Some((distance, candidate.to_owned()));
        }
    }
    best.map(|(_, name)| name)
}

/// Case and word separators make no difference.
fn normalized(name: &str) -> String {
    name.to_lowercase().replace(['_', '-'], "")
}

/// `None` if the two are too far apart for a slip.
fn distance(typed: &str, candidate: &str) -> Option<Distance> {
    let shorter = candidate.len().min(typed.len());
    let longer = candidate.len().max(typed.len());
    if longer > MAX_NAME_BYTES {
        return None;
    }

    // `integer` for `int`, `opt` for `optional`.
    let shares_start = shorter >= MIN_SHARED_START
        && (candidate.starts_with(typed) || typed.starts_with(candidate));
    let allowed_edits = (longer / 3).max(1);
    if longer - shorter > allowed_edits && !shares_start {
        return None;
    }

    let edits = strsim::osa_distance(typed, candidate);
    let is_near = edits <= allowed_edits && edits < longer;
    if !is_near && !shares_start {
        return None;
    }
    Some(Distance { edits, starts_differently: !shares_start })
}

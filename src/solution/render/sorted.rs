//! Looking things up in the sorted lists of a plan.

/// The items with one key, of a list that is sorted by it.
pub(super) fn with_key<T, Key: Ord>(items: &[T], wanted: Key, key: impl Fn(&T) -> Key) -> &[T] {
    let rest = &items[items.partition_point(|item| key(item) < wanted)..];
    &rest[..rest.partition_point(|item| key(item) == wanted)]
}

//! Sets of objects as bitsets.

use super::ObjectId;

/// A set of objects, 64 to a word. The last word is never zero, so equal sets compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ObjectSet {
    words: Vec<u64>,
}

impl ObjectSet {
    /// Returns whether the object is new to the set.
    pub fn insert(&mut self, object: ObjectId) -> bool {
        let new = !self.contains(object);
        let word = object.index() / 64;
        if word >= self.words.len() {
            self.words.resize(word + 1, 0);
        }
        self.words[word] |= 1 << (object.0 % 64);
        new
    }

    #[inline]
    pub fn contains(&self, object: ObjectId) -> bool {
        self.word(object.index() / 64) >> (object.0 % 64) & 1 == 1
    }

    /// The bits of objects `64 * index` and up.
    #[inline]
    pub fn word(&self, index: usize) -> u64 {
        self.words.get(index).copied().unwrap_or(0)
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).any(|(a, b)| a & b != 0)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.words.iter().enumerate().all(|(index, word)| word & !other.word(index) == 0)
    }

    /// Returns whether the set grew.
    pub fn union_with(&mut self, other: &Self) -> bool {
        let grew = !other.is_subset(self);
        self.words.resize(self.words.len().max(other.words.len()), 0);
        self.words.iter_mut().zip(&other.words).for_each(|(a, b)| *a |= b);
        grew
    }

    pub fn intersect_with(&mut self, other: &Self) {
        self.words.iter_mut().enumerate().for_each(|(index, word)| *word &= other.word(index));
        while self.words.last() == Some(&0) {
            self.words.pop();
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = ObjectId> + '_ {
        let words = self.words.iter().enumerate();
        words.flat_map(|(index, &word)| ones(word).map(move |bit| (index * 64 + bit).into()))
    }
}

impl FromIterator<ObjectId> for ObjectSet {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(objects: I) -> Self {
        let mut set = Self::default();
        for object in objects {
            set.insert(object);
        }
        set
    }
}

/// The positions of a word's set bits, lowest first.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

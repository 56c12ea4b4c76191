//! Counts that tell a payload with faults from one that is read with the wrong numbering.

use crate::finding::{Class, Rule};

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// The number of SID keys, except keys beneath a node that is unknown or misshapen.
    pub keys: usize,
    /// The number of SID keys beneath a node that is unknown or misshapen.
    pub keys_beneath_faults: usize,
    /// The number of children under the wrong parent, and of values with the wrong shape.
    pub structural_misfits: usize,
    wrong_types: usize,
    unknown_sids: usize,
}

impl Evidence {
    pub fn count_fault(&mut self, rule: Rule) {
        match rule {
            Rule::Misplaced | Rule::WrongShape => self.structural_misfits += 1,
            Rule::WrongType => self.wrong_types += 1,
            _ if rule.class() == Class::UnknownSid => self.unknown_sids += 1,
            _ => {}
        }
    }

    /// The number of faults that speak against the numbering.
    pub fn doubts(&self) -> usize {
        self.misfits() + self.unknown_sids
    }

    fn misfits(&self) -> usize {
        self.structural_misfits + self.wrong_types
    }

    /// A sender's bug spoils a node or two. A wrong numbering spoils many, and their structure.
    pub fn is_damning(&self) -> bool {
        let is_more_than_one = self.misfits() + self.keys_beneath_faults > 1;
        let spoils_most = is_more_than_one && self.misfits() * 2 > self.keys;
        let spoils_a_fifth = self.misfits() * 5 >= self.keys;
        (self.structural_misfits >= 1 && spoils_most)
            || (self.structural_misfits >= 3 && spoils_a_fifth)
    }
}

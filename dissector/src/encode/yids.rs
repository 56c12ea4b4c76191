//! The outermost maps of a payload with YIDs, and each node's YID (draft-vanderstok-core-cbor-yid).

use sid_db::{Catalogue, Node};

use super::writer::Writer;
use crate::cbor::Header;
use crate::finding::Class;

/// Roots that follow each other in one module, with that module's YID.
type Run = (u64, Vec<usize>);

impl<'a> Writer<'_, 'a> {
    /// Writes data with YIDs (section 4). A lone root needs no map for its module, and a lone
    /// module no array.
    pub fn yid_data(&mut self) {
        let runs = self.runs_of_roots();
        match &runs[..] {
            [] => self.head(Header::Map(Some(0))),
            [(base, roots)] if self.can_stand_alone(*base, roots) => {
                self.members(roots.iter().copied(), 0);
            }
            _ => self.module_maps(&runs, |writer, (base, roots)| {
                writer.members(roots.iter().copied(), *base);
            }),
        }
    }

    fn can_stand_alone(&mut self, base: u64, roots: &[usize]) -> bool {
        match roots {
            // A receiver would take local id 0 for the module.
            [only] => !self.style.keeps_yid_module && self.number_of_element(*only) != Some(base),
            _ => false,
        }
    }

    /// Writes each module with the local ids that are asked for (section 6.3).
    pub fn yid_identifiers(&mut self) {
        let runs = self.runs_of_roots();
        self.module_maps(&runs, |writer, (base, roots)| {
            if roots.len() > 1 {
                writer.head(Header::Array(Some(roots.len())));
            }
            for root in roots {
                writer.measured(*root, |writer| writer.local_id(*root, *base));
            }
        });
    }

    fn local_id(&mut self, index: usize, base: u64) {
        self.check_path_as_name(index);
        match self.number_of_element(index) {
            Some(yid) => self.integer(i128::from(yid) - i128::from(base)),
            None => self.text(&self.document.path(index)),
        }
    }

    fn module_maps(&mut self, runs: &[Run], content: impl Fn(&mut Self, &Run)) {
        if runs.len() != 1 {
            self.head(Header::Array(Some(runs.len())));
        }
        for run in runs {
            self.head(Header::Map(Some(1)));
            self.head(Header::Positive(run.0));
            content(self, run);
        }
    }

    fn runs_of_roots(&mut self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for root in self.document.roots() {
            self.current = root;
            let module = self.number_of_element(root).and_then(|yid| {
                let mut catalogues = self.library.with_number(yid);
                catalogues.find_map(|one| one.yid_module(yid))
            });
            let base = module.map_or(0, |module| module.base());
            match runs.last_mut() {
                Some((last, roots)) if *last == base => roots.push(root),
                _ => runs.push((base, vec![root])),
            }
        }
        runs
    }

    /// Finds the YID of `node`, which is the node of the element at `index`.
    pub fn yid_of(&mut self, index: usize, node: Node<'a>) -> Option<u64> {
        let top = node.ancestry().last().unwrap_or(node);
        let registries = self.library.with_module(&top.data().module);
        let mut catalogues = std::iter::once(self.document.catalogue).chain(registries);
        let Some((catalogue, yid)) = catalogues.find_map(|one| Some((one, one.yid_of(node)?)))
        else {
            if node
                .parent()
                .is_some_and(|parent| self.faulted.contains(&parent.path_hash))
            {
                self.faulted.insert(node.path_hash);
            }
            self.fault(node.path_hash, Class::UnknownSid, |_| {
                format!(
                    "{} has no YID: it needs a .yid file that numbers it under {}",
                    node.path(),
                    top.module
                )
            });
            return None;
        };
        let above = self.document.enclosing(index);
        let is_in_parent =
            above.is_some_and(|above| self.document.elements[above].schema == node.parent());
        if let Some(rival) = rival(
            catalogue,
            yid,
            node,
            is_in_parent && node.parent().is_some(),
        ) {
            let rival = rival.path();
            self.fault(node.path_hash, Class::Ambiguous, |_| {
                format!("YID {yid:#x} is also that of {rival}; assign one of them another id in the .yid file")
            });
        }
        Some(yid)
    }
}

/// A node that a receiver may take `yid` for. The enclosing node decides, and then an assigned id.
fn rival<'c>(
    catalogue: &'c Catalogue,
    yid: u64,
    node: Node<'_>,
    is_in_parent: bool,
) -> Option<Node<'c>> {
    let candidates = catalogue.yid_candidates(yid).iter();
    let all = candidates.map(|found| (catalogue.node(found.node), found.assigned));
    let is_assigned = all
        .clone()
        .any(|(other, assigned)| other == node && assigned);
    let mut others = all.filter(|(other, _)| *other != node);
    let found = others.find(|(other, assigned)| {
        (*assigned || !is_assigned) && (!is_in_parent || other.parent() == node.parent())
    });
    found.map(|(other, _)| other)
}

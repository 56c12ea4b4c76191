//! The names of display filter fields.

use super::node::Node;

impl Node<'_> {
    /// The name of this node's display filter field.
    pub fn filter_name(self) -> String {
        let mut name = match self.parent() {
            Some(parent) => parent.filter_name(),
            None => "yang".into(),
        };
        if self.field_names_module() {
            push_part(&mut name, &self.module);
        }
        push_part(&mut name, &self.name);
        name
    }

    fn field_names_module(self) -> bool {
        let catalogue = self.catalogue();
        self.parent().is_none()
            || (self.qualified && catalogue.names.shares_name(&self, &catalogue.nodes))
    }
}

/// A dot separates the parts of a field name, so one inside a YANG name is replaced.
fn push_part(field: &mut String, part: &str) {
    field.push('.');
    field.push_str(&part.replace('.', "_"));
}

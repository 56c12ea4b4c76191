//! The data nodes of `lab.yang`, written out again so that the model owes nothing to `sid-db`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Container,
    PresenceContainer,
    /// Its key is always `id`.
    List,
    KeylessList,
    Key,
    Number {
        default: Option<u8>,
    },
    Text,
    Empty,
    NumberList,
    TextList,
}

#[derive(Debug)]
pub struct Node {
    pub name: &'static str,
    pub kind: Kind,
    pub is_state: bool,
    /// Whether the order of its entries means something.
    pub is_ordered: bool,
    /// Its case, in the one choice of its parent.
    pub case: Option<&'static str>,
    pub children: &'static [Node],
}

impl Node {
    const fn new(name: &'static str, kind: Kind, children: &'static [Node]) -> Self {
        Self {
            name,
            kind,
            is_state: false,
            is_ordered: false,
            case: None,
            children,
        }
    }

    const fn state(self) -> Self {
        Self {
            is_state: true,
            ..self
        }
    }

    const fn ordered(self) -> Self {
        Self {
            is_ordered: true,
            ..self
        }
    }

    const fn in_case(self, case: &'static str) -> Self {
        Self {
            case: Some(case),
            ..self
        }
    }

    pub fn excludes(&self, sibling: &Self) -> bool {
        self.case.is_some() && sibling.case.is_some() && self.case != sibling.case
    }
}

const fn leaf(name: &'static str, kind: Kind) -> Node {
    Node::new(name, kind, &[])
}

const fn number(name: &'static str) -> Node {
    leaf(name, Kind::Number { default: None })
}

const fn number_with_default(name: &'static str, default: u8) -> Node {
    leaf(
        name,
        Kind::Number {
            default: Some(default),
        },
    )
}

const KEYS: &[u8] = &[1, 2, 3];

const ID: Node = leaf("id", Kind::Key);

pub static ROOT: Node = Node::new("", Kind::Container, TOP);

const TOP: &[Node] = &[
    Node::new("lab:system", Kind::Container, SYSTEM),
    Node::new("lab:port", Kind::List, PORT),
    Node::new("lab:rule", Kind::List, RULE).ordered(),
    Node::new("lab:status", Kind::Container, STATUS).state(),
];

const SYSTEM: &[Node] = &[
    leaf("name", Kind::Text),
    number_with_default("retries", 3),
    leaf("locked", Kind::Empty),
    leaf("resolver", Kind::NumberList).ordered(),
    leaf("tag", Kind::TextList),
    Node::new("logging", Kind::PresenceContainer, LOGGING),
    Node::new("clock", Kind::Container, CLOCK),
    number("load").state(),
];

const LOGGING: &[Node] = &[number_with_default("level", 1), number("dropped").state()];

const CLOCK: &[Node] = &[
    leaf("zone-name", Kind::Text).in_case("zone-name"),
    number("hours").in_case("offset"),
    number("minutes").in_case("offset"),
    number("drift").state(),
];

const PORT: &[Node] = &[
    ID,
    leaf("label", Kind::Text),
    number_with_default("speed", 2),
    number("errors").state(),
    Node::new("queue", Kind::List, QUEUE).ordered(),
];

const QUEUE: &[Node] = &[ID, number("weight")];

const RULE: &[Node] = &[ID, leaf("target", Kind::Text)];

const STATUS: &[Node] = &[
    number("uptime").state(),
    leaf("sample", Kind::NumberList).state().ordered(),
    Node::new("log", Kind::KeylessList, LOG).state().ordered(),
    Node::new("peer", Kind::List, PEER).state(),
];

const LOG: &[Node] = &[leaf("text", Kind::Text).state()];

const PEER: &[Node] = &[ID, leaf("host", Kind::Text).state()];

/// One step of the way to a node. A list without a key stands for all its entries.
#[derive(Clone, Copy)]
pub struct Step {
    pub node: &'static Node,
    pub key: Option<u8>,
}

/// A place in a datastore, from the top down. The empty one is the whole datastore.
#[derive(Clone, Default)]
pub struct Place(pub Vec<Step>);

impl Place {
    pub fn node(&self) -> &'static Node {
        self.0.last().map_or(&ROOT, |step| step.node)
    }

    /// Its path in the schema, without keys.
    pub fn path(&self) -> String {
        self.0
            .iter()
            .flat_map(|step| ["/", step.node.name])
            .collect()
    }

    pub fn keys(&self) -> Vec<u8> {
        self.0.iter().filter_map(|step| step.key).collect()
    }

    /// Each place directly beneath it: every child, and every entry that a list of the model may have.
    pub fn children(&self) -> Vec<Self> {
        let mut all = Vec::new();
        for node in self.node().children {
            let keys = if node.kind == Kind::List { KEYS } else { &[] };
            for key in [None].into_iter().chain(keys.iter().copied().map(Some)) {
                all.push(Self([&self.0[..], &[Step { node, key }]].concat()));
            }
        }
        all
    }

    /// Its path as a RESTCONF URI has it.
    pub fn uri(&self) -> String {
        let step = |step: &Step| match step.key {
            Some(key) => format!("/{}={key}", step.node.name),
            None => format!("/{}", step.node.name),
        };
        self.0.iter().map(step).collect()
    }

    /// The nearest entry or presence container above it that a client may delete.
    pub fn holder(&self) -> Option<Self> {
        let (_, above) = self.0.split_last()?;
        let last = above
            .iter()
            .rposition(|step| !step.node.is_state && step.node.kind != Kind::Container)?;
        Some(Self(above[..=last].to_vec()))
    }
}

impl std::fmt::Debug for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {:?}", self.path(), self.keys())
    }
}

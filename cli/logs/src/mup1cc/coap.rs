//! Builds a CoAP message again from a line such as `ACK [MID=0x96ab] 2.05 ct=142 2:0/0/256 PAYLOAD=bf…`.

const TYPES: [&str; 4] = ["CON", "NON", "ACK", "RST"];
/// The names of the methods, in the order of their codes.
const METHODS: [&str; 8] = [
    "PING", "GET", "POST", "PUT", "DEL", "FETCH", "PATCH", "IPATCH",
];

const URI_PATH: usize = 11;
const CONTENT_FORMAT: usize = 12;
const URI_QUERY: usize = 15;
const ACCEPT: usize = 17;
const BLOCK2: usize = 23;
const BLOCK1: usize = 27;

#[derive(Default)]
struct Parts {
    token: Vec<u8>,
    options: Vec<(usize, Vec<u8>)>,
    payload: Vec<u8>,
}

/// Returns the message's bytes, or `None` if any word of the line is not understood.
pub fn rebuild(line: &str) -> Option<Vec<u8>> {
    const VERSION: u8 = 1;
    const PAYLOAD_MARKER: u8 = 0xff;
    let mut words = line.split_whitespace();
    let type_name = words.next()?;
    let kind = TYPES.iter().position(|name| *name == type_name)? as u8;
    let id = words.next()?.strip_prefix("[MID=0x")?.strip_suffix(']')?;
    let id = u16::from_str_radix(id, 16).ok()?;
    let code = code(words.next()?)?;
    let mut parts = Parts::default();
    for word in words {
        parts.add(word)?;
    }

    let mut message = vec![VERSION << 6 | kind << 4 | parts.token.len() as u8, code];
    message.extend(id.to_be_bytes());
    message.extend(parts.token);
    parts.options.sort_by_key(|(number, _)| *number);
    let mut previous = 0;
    for (number, value) in parts.options {
        let (delta, more_delta) = nibble(number - previous)?;
        let (length, more_length) = nibble(value.len())?;
        message.push(delta << 4 | length);
        message.extend(more_delta.into_iter().chain(more_length).chain(value));
        previous = number;
    }
    if !parts.payload.is_empty() {
        message.push(PAYLOAD_MARKER);
        message.extend(parts.payload);
    }
    Some(message)
}

impl Parts {
    fn add(&mut self, word: &str) -> Option<()> {
        const LONGEST_TOKEN: usize = 8;
        if word.starts_with(['/', '?']) {
            let (path, query) = word.split_once('?').unwrap_or((word, ""));
            let steps = path.split('/').skip(1);
            self.options
                .extend(steps.map(|step| (URI_PATH, step.into())));
            let parameters = query.split('&').filter(|parameter| !parameter.is_empty());
            self.options
                .extend(parameters.map(|parameter| (URI_QUERY, parameter.into())));
            return Some(());
        }
        let (name, value) = word.split_once(['=', ':'])?;
        match name {
            "ct" => self.add_number(CONTENT_FORMAT, value.parse().ok()?),
            "ac" => self.add_number(ACCEPT, value.parse().ok()?),
            "1" => self.add_number(BLOCK1, block(value)?),
            "2" => self.add_number(BLOCK2, block(value)?),
            "Token" => self.token = hex::decode(value.strip_prefix("0x")?).ok()?,
            "PAYLOAD" => self.payload = hex::decode(value).ok()?,
            _ => return None,
        }
        (self.token.len() <= LONGEST_TOKEN).then_some(())
    }

    fn add_number(&mut self, option: usize, value: u32) {
        let bytes = value.to_be_bytes().into_iter();
        let shortest = bytes.skip_while(|byte| *byte == 0).collect();
        self.options.push((option, shortest));
    }
}

fn code(word: &str) -> Option<u8> {
    if let Some(method) = METHODS.iter().position(|name| *name == word) {
        return Some(method as u8);
    }
    let (class, detail) = word.split_once('.')?;
    let class: u8 = class.parse().ok()?;
    let detail: u8 = detail.parse().ok()?;
    (class < 8 && detail < 32).then_some(class << 5 | detail)
}

/// The value of a block option that is written as number/more/size.
fn block(text: &str) -> Option<u32> {
    let [number, more, size] = text.split('/').collect::<Vec<_>>()[..] else {
        return None;
    };
    let number: u32 = number.parse().ok()?;
    let more = ["0", "1"].iter().position(|flag| *flag == more)? as u32;
    let size: u32 = size.parse().ok()?;
    let exponent = (0..8).find(|exponent| 16 << exponent == size)?;
    (number < 1 << 20).then_some(number << 4 | more << 3 | exponent)
}

/// An option's delta or length: its four bits, and the byte that may follow them.
fn nibble(value: usize) -> Option<(u8, Option<u8>)> {
    const ONE_MORE_BYTE: usize = 13;
    match value.checked_sub(ONE_MORE_BYTE) {
        None => Some((value as u8, None)),
        Some(rest) => Some((ONE_MORE_BYTE as u8, Some(rest.try_into().ok()?))),
    }
}

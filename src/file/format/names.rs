//! Finding vectors among the names of fields: three names that differ in nothing but an axis.

use std::collections::BTreeMap;

/// What the rest of the names suggests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Point,
    Normal,
    Direction,
    /// A quaternion, or three angles.
    Orientation,
    /// Errors, sizes, colours and the like.
    NoGeometry,
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Triple {
    /// In the order x, y, z.
    pub fields: [usize; 3],
    /// A quaternion's w.
    pub fourth: Option<usize>,
    pub look: Look,
    /// The names are nothing but axes and units.
    pub is_bare: bool,
    /// Another field has as good a claim to one of the axes.
    pub has_rival: bool,
    /// Its look rests on one letter, or on nothing.
    pub is_terse: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Family {
    Axes,
    Angles,
    Flow,
    FromZero,
    FromOne,
}

/// The words for each of four components, the surest first.
const COMPONENTS: [(Family, [&str; 4]); 5] = [
    (
        Family::Axes,
        [
            "x easting eastings east e rechtswert ost",
            "y northing northings north n hochwert nord",
            "z elevation elev elv el altitude alt up u rl height hoehe höhe ht hgt h ortho level",
            "w",
        ],
    ),
    (Family::Angles, ["roll omega", "pitch phi", "yaw kappa heading", ""]),
    (Family::Flow, ["u ve", "v vn", "w vu", ""]),
    (Family::FromZero, ["0", "1", "2", "3"]),
    (Family::FromOne, ["1", "2", "3", "4"]),
];

const UNITS: &str = "m mm cm km um nm ft in usft meter meters metre metres feet deg rad";

/// Words that tell what a vector is. A single letter counts only at either end of the name.
const LOOKS: [(Look, &str); 5] = [
    (
        Look::NoGeometry,
        "err error std stddev sd sigma variance cov rms rmse accuracy precision uncertainty residual \
         scale size dim extent pixel tex texture uv color colour",
    ),
    (Look::Normal, "n nrm norm normal normals"),
    (Look::Orientation, "q r quat quaternion orientation rot rotation euler angle"),
    (
        Look::Direction,
        "a d f v vel velocity speed dir direction axis tangent bitangent binormal force flow motion \
         accel acceleration gyro delta displacement gradient",
    ),
    (
        Look::Point,
        "p t pt pos position positions point points coord coords coordinate coordinates center centre \
         centroid origin loc location vertex trans translation world global local utm ecef cartesian",
    ),
];

/// Longer names are prose.
const LONGEST_NAME: usize = 128;

pub fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// A name's words in lower case, without units. Case and digits part them too, as in `NormalX`.
pub fn words(name: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for c in without_unit(name).chars() {
        let goes_on = previous.is_alphanumeric()
            && previous.is_numeric() == c.is_numeric()
            && !(previous.is_lowercase() && c.is_uppercase());
        if c.is_alphanumeric() {
            match words.last_mut().filter(|_| goes_on) {
                Some(word) => word.extend(c.to_lowercase()),
                None => words.push(c.to_lowercase().collect()),
            }
        }
        previous = c;
    }
    if words.len() > 1 {
        words.retain(|word| !is_among(word, "ortho orthometric ellipsoid ellipsoidal"));
    }
    while words.len() > 1 && words.pop_if(|word| is_among(word, UNITS)).is_some() {}
    words
}

/// Brackets after a name hold a unit, unless they hold an axis.
pub fn without_unit(name: &str) -> &str {
    match name.split_once(['(', '[']) {
        Some((bare, rest)) if !rest.starts_with(|c| "xyzXYZ012".contains(c)) => bare,
        _ => name,
    }
}

pub fn look_of(words: &[String]) -> Look {
    let look =
        |word: &String| LOOKS.iter().find(|(_, list)| is_among(word, list)).map(|&(look, _)| look);
    let mut spelled = words.iter().rev().filter(|word| word.len() > 1).filter_map(look);
    if words.last().is_some_and(|word| is_among(word, "index idx")) {
        return Look::NoGeometry;
    }
    let ends = [words.first(), words.last()];
    let no_geometry = spelled.clone().find(|look| *look == Look::NoGeometry);
    no_geometry
        .or(spelled.next())
        .or(ends.into_iter().flatten().find_map(look))
        .unwrap_or(Look::Unknown)
}

/// One way to take a name apart.
struct Reading {
    family: Family,
    component: usize,
    /// The place of its word among those for the component.
    rank: usize,
    stem: Vec<String>,
    /// How many words follow the component's.
    depth: usize,
}

fn readings(name: &str) -> Vec<Reading> {
    let (words, mut readings) = (words(name), Vec::new());
    for (at, word) in words.iter().enumerate() {
        let (before, after) = (&words[..at], &words[at + 1..]);
        for (family, lists) in COMPONENTS {
            for (component, list) in lists.into_iter().enumerate() {
                let mut read = |rank, before: &[String], rest: Option<&str>| {
                    let rest = rest.map(String::from);
                    let stem = [before, rest.as_slice(), after].concat();
                    readings.push(Reading { family, component, rank, stem, depth: after.len() });
                };
                if let Some(rank) = list.split_whitespace().position(|listed| listed == word) {
                    read(rank, before, None);
                    // `X/Easting` names its axis twice.
                    if let [stem @ .., again] = before
                        && is_among(again, list)
                        && again.len() + word.len() > 2
                    {
                        read(rank, stem, None);
                    }
                } else if family == Family::Axes {
                    let letter = &list[..1];
                    let rest =
                        word.strip_suffix(letter).into_iter().chain(word.strip_prefix(letter));
                    rest.for_each(|rest| read(0, before, Some(rest)));
                }
            }
        }
    }
    readings
}

/// The triples among `names` in the order of their fields, of which none is in two, nor `taken`.
pub fn triples(names: &[String], taken: impl Fn(usize) -> bool) -> Vec<Triple> {
    type Claims = [Vec<(usize, usize)>; 4];
    let mut stems = BTreeMap::<(usize, Family, Vec<String>), Claims>::new();
    let free =
        names.iter().enumerate().filter(|(at, name)| !taken(*at) && name.len() <= LONGEST_NAME);
    for (field, name) in free {
        for Reading { family, component, rank, stem, depth } in readings(name) {
            stems.entry((depth, family, stem)).or_default()[component].push((rank, field));
        }
    }
    // The last axis in a name is its own: `x_axis_y` is the y of an axis.
    let (mut used, mut triples) = (vec![false; names.len()], Vec::new());
    for ((_, family, stem), mut claims) in stems {
        claims.iter_mut().for_each(|claims| claims.retain(|&(_, field)| !used[field]));
        let [Some(x), Some(y), Some(z), w] =
            claims.each_ref().map(|claims| claims.iter().min().map(|&(_, field)| field))
        else {
            continue;
        };
        let Some(look) = family.look(&stem, w.is_some(), names[x].contains(':')) else { continue };
        let fourth = w.filter(|_| look == Look::Orientation);
        [x, y, z].into_iter().chain(fourth).for_each(|field| used[field] = true);
        let has_rival =
            claims[..3].iter().any(|claims| claims.iter().any(|&(_, field)| !used[field]));
        triples.push(Triple {
            fields: [x, y, z],
            fourth,
            look,
            is_bare: stem.is_empty(),
            has_rival,
            is_terse: look == Look::Unknown || stem.concat().len() == 1,
        });
    }
    triples.sort_by_key(|triple| triple.fields);
    triples
}

impl Family {
    /// None where the names need be no vector at all.
    fn look(self, stem: &[String], has_fourth: bool, has_colon: bool) -> Option<Look> {
        let is_number = |word: &String| word.chars().all(char::is_numeric);
        let look = if stem.iter().all(is_number) { Look::Point } else { look_of(stem) };
        match self {
            Self::Axes if has_fourth && look == Look::Unknown => Some(Look::Orientation),
            Self::Axes => Some(look),
            Self::Flow => (look != Look::NoGeometry).then_some(Look::Direction),
            Self::Angles => Some(if look == Look::NoGeometry { look } else { Look::Orientation }),
            _ if has_fourth => (look == Look::Orientation).then_some(look),
            // ParaView writes the components of any vector as `U:0`.
            Self::FromZero if has_colon || stem == ["n"] => Some(look),
            // Numbers count anything: `v1 v2 v3` and `vertex1` are the corners of a face.
            _ => {
                let is_telling =
                    |word: &String| word.len() > 2 && word != "vertex" && !is_number(word);
                (look != Look::Unknown && stem.iter().any(is_telling)).then_some(look)
            }
        }
    }
}

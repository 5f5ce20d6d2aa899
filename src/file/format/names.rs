//! Finding vectors among the names of fields: two or three names that differ in nothing but an axis.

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

/// The x and y of something that has no z.
#[derive(Clone, Debug)]
pub struct Pair {
    pub fields: [usize; 2],
    pub look: Look,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Family {
    Axes,
    Angles,
    Flow,
    /// Its components are whole numbers, which count from 0 or from 1.
    Numbered,
}

/// The words for each of four components, the surest first.
const COMPONENTS: [(Family, [&str; 4]); 3] = [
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
         accel acceleration gyro delta displacement gradient wind",
    ),
    (
        Look::Point,
        "p t pt pos position positions point points coord coords coordinate coordinates center centre \
         centroid origin loc location vertex trans translation world global local utm ecef cartesian",
    ),
];

/// A pair with one of these words lies in a picture or a grid, and not in the space of the points.
const FLAT: &str = "img image screen pix viewport grid cell tile bbox box roi px min max";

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
struct NameSplit {
    family: Family,
    component: usize,
    /// The place of its word among those for the component.
    rank: usize,
    stem: Vec<String>,
    /// How many words follow the component's.
    depth: usize,
}

fn readings(name: &str) -> Vec<NameSplit> {
    let (words, mut readings) = (words(name), Vec::new());
    for (at, word) in words.iter().enumerate() {
        let (before, after) = (&words[..at], &words[at + 1..]);
        if let Ok(component) = word.parse() {
            let (stem, depth) = ([before, after].concat(), after.len());
            readings.push(NameSplit { family: Family::Numbered, component, rank: 0, stem, depth });
        }
        for (family, lists) in COMPONENTS {
            for (component, list) in lists.into_iter().enumerate() {
                let mut read = |rank, before: &[String], rest: Option<&str>| {
                    let rest = rest.map(String::from);
                    let stem = [before, rest.as_slice(), after].concat();
                    readings.push(NameSplit { family, component, rank, stem, depth: after.len() });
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

/// For each component, the fields that may be it, each after the rank of its word.
type Claims = BTreeMap<usize, Vec<(usize, usize)>>;

/// The fields that are not `taken`, by what their names have in common. Those whose component is named
/// last come first: `x_axis_y` is the y of an axis.
fn groups(
    names: &[String],
    taken: impl Fn(usize) -> bool,
) -> impl Iterator<Item = (Family, Vec<String>, Claims)> {
    let mut groups = BTreeMap::<(usize, Family, Vec<String>), Claims>::new();
    let free =
        names.iter().enumerate().filter(|(at, name)| !taken(*at) && name.len() <= LONGEST_NAME);
    for (field, name) in free {
        for NameSplit { family, component, rank, stem, depth } in readings(name) {
            let claims = groups.entry((depth, family, stem)).or_default();
            claims.entry(component).or_default().push((rank, field));
        }
    }
    groups.into_iter().map(|((_, family, stem), claims)| (family, stem, claims))
}

/// The best field that is not `used` for each component, from the first until one has none.
fn components(family: Family, claims: &Claims, used: &[bool]) -> Vec<usize> {
    let best = |component: usize| {
        let free = claims.get(&component)?.iter().filter(|(_, field)| !used[*field]);
        free.min().map(|&(_, field)| field)
    };
    let first = usize::from(family == Family::Numbered && best(0).is_none());
    (first..).map_while(best).collect()
}

/// The triples among `names` in the order of their fields, of which none is in two, nor `taken`.
pub fn triples(names: &[String], taken: impl Fn(usize) -> bool) -> Vec<Triple> {
    let (mut used, mut triples) = (vec![false; names.len()], Vec::new());
    for (family, stem, claims) in groups(names, taken) {
        let fields = components(family, &claims, &used);
        let look = (fields.len() >= 3).then(|| family.look(&stem, fields.len(), &names[fields[0]]));
        let Some(look) = look.flatten() else { continue };
        let fourth = (fields.len() == 4 && look == Look::Orientation).then(|| fields[3]);
        let vectors = fields.as_chunks::<3>().0;
        vectors.as_flattened().iter().chain(&fourth).for_each(|&field| used[field] = true);
        let has_rival =
            vectors.len() > 1 || claims.values().take(3).flatten().any(|&(_, field)| !used[field]);
        triples.extend(vectors.iter().map(|&fields| Triple {
            fields,
            fourth,
            look,
            is_bare: stem.is_empty(),
            has_rival,
            is_terse: look == Look::Unknown || stem.concat().len() == 1,
        }));
    }
    triples.sort_by_key(|triple| triple.fields);
    triples
}

/// The pairs among the `names` that are in no triple, nor otherwise `taken`.
pub fn pairs(names: &[String], taken: impl Fn(usize) -> bool) -> Vec<Pair> {
    let (mut used, mut pairs) = (vec![false; names.len()], Vec::new());
    for (family, stem, claims) in groups(names, taken) {
        let [x, y] = components(family, &claims, &used)[..] else { continue };
        let first = words(&names[x]);
        let has = |word: &str| first.iter().any(|it| it == word);
        let is_flat = stem.iter().any(|word| is_among(word, FLAT)) || stem.concat().ends_with("2d");
        let is_vector = |look: &Look| match family {
            Family::Axes => names[x].len() > 1 && (*look != Look::Unknown || has("x")),
            Family::Numbered => *look == Look::Direction && has("0"),
            // A bare `u v` are texture coordinates.
            Family::Flow => {
                has("ve") || stem.concat().len() > 1 && look_of(&stem) == Look::Direction
            }
            Family::Angles => false,
        };
        let look = family.look(&stem, 2, &names[x]).filter(|look| !is_flat && is_vector(look));
        let Some(look) = look else { continue };
        (used[x], used[y]) = (true, true);
        pairs.push(Pair { fields: [x, y], look });
    }
    pairs.sort_by_key(|pair| pair.fields);
    pairs
}

/// The rotation matrices among the `names` that are not `taken`, such as `r11` to `r33` or `m00` to `m22`.
pub fn matrices(names: &[String], taken: impl Fn(usize) -> bool) -> Vec<[usize; 9]> {
    const STEMS: &str = "r rot rotation m matrix t pose transform";
    let mut groups = BTreeMap::<Vec<String>, BTreeMap<String, usize>>::new();
    for (field, name) in names.iter().enumerate().filter(|(_, name)| name.len() <= LONGEST_NAME) {
        let mut stem = words(name);
        let last = stem.iter().rposition(|word| !word.starts_with(char::is_numeric));
        if let Some(last) = last.filter(|&last| is_among(&stem[last], STEMS) && !taken(field)) {
            let place = stem.split_off(last + 1).concat();
            groups.entry(stem).or_default().insert(place, field);
        }
    }
    let whole = |entries: &BTreeMap<String, usize>| {
        [0, 1].into_iter().find_map(|first| {
            let entry = |at| entries.get(&format!("{}{}", first + at / 3, first + at % 3)).copied();
            (0..9).map(entry).collect::<Option<Vec<_>>>()?.try_into().ok()
        })
    };
    let geometric = groups.iter().filter(|(stem, _)| look_of(stem) != Look::NoGeometry);
    geometric.filter_map(|(_, entries)| whole(entries)).collect()
}

impl Family {
    /// For so many `components`, of which the `first` has this name. None where they need be no vector.
    fn look(self, stem: &[String], components: usize, first: &str) -> Option<Look> {
        let is_number = |word: &String| word.chars().all(char::is_numeric);
        let look = if stem.iter().all(is_number) { Look::Point } else { look_of(stem) };
        match (self, components) {
            (Self::Axes, 4) if look == Look::Unknown => Some(Look::Orientation),
            (Self::Axes, _) => Some(look),
            (Self::Flow, _) => (look != Look::NoGeometry).then_some(Look::Direction),
            (Self::Angles, _) if look == Look::NoGeometry => Some(look),
            (Self::Angles, _) => Some(Look::Orientation),
            (Self::Numbered, 4) if look == Look::Orientation => Some(look),
            // ParaView writes the components of any vector as `U:0`.
            (Self::Numbered, 3)
                if first.ends_with(":0") || stem == ["n"] && first.contains('0') =>
            {
                Some(look)
            }
            // Numbers count anything: `v1 v2 v3` and `vertex1` are the corners of a face, and
            // `f_rest_0` is a colour. So a whole word must say that they are geometry.
            (Self::Numbered, _) => {
                let is_telling = |word: &String| {
                    let is_known = look_of(std::slice::from_ref(word)) != Look::Unknown;
                    word.len() > 2 && word != "vertex" && is_known
                        || is_among(word, "vec vector offset")
                };
                // In a longer run it must be the last, or they are features of a point or the like.
                let is_vector = match components {
                    ..=4 => stem.iter().any(is_telling),
                    _ => components.is_multiple_of(3) && stem.last().is_some_and(is_telling),
                };
                is_vector.then_some(look)
            }
        }
    }
}

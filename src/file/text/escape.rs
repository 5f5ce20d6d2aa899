//! Text from a file or an argument, made safe to show.

/// The `text` with nothing in it that a terminal would obey. Control characters, line ends among them,
/// and the characters that change the direction of writing become escapes.
///
/// The library's own messages about a file's content are escaped already. Use this for what you print
/// beside them, such as a path or the [names of attributes](crate::file::Report::attributes).
///
/// ```
/// assert_eq!(affinery::file::escape_controls("H\u{f6}he\x1B[2J\n"), "H\u{f6}he\\u{1b}[2J\\n");
/// ```
#[must_use]
pub fn escape_controls(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        // These are Unicode's `Bidi_Control` characters, and its separators of lines and paragraphs.
        let rearranges = matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || rearranges {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}

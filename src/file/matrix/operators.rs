//! What stands right before and after a matrix, and changes it.

use crate::file::fault::quoted;
use crate::file::text::number::parse_with_either_mark;

#[derive(Default)]
pub struct Operators {
    /// MATLAB's common factor, as in `1.0e+03 *`.
    pub factor: Option<f64>,
    pub transposes: bool,
    /// A single quote opens before the matrix, and the next one closes it.
    is_quoted: bool,
}

impl Operators {
    /// From the code `before` a matrix's first number and `after` its last, in which all brackets
    /// are square. Arithmetic that is not understood is an error.
    pub fn around(before: &str, after: &str) -> Result<Self, String> {
        if before.contains("Transform") && before.trim_end().ends_with("Parameters:") {
            return Err("ITK's parameters are no rows of a matrix, and turn about a centre of their own; export a 4x4 matrix".into());
        }
        if before.replace(' ', "").contains("matrix[c[") && !after.contains("byrow") {
            return Err(
                "R fills this matrix column by column; print it, and give what R prints".into()
            );
        }
        let mut operators = Self::default();
        operators.read_prefixes(before)?;
        operators.read_suffixes(after)?;
        Ok(operators)
    }

    fn read_prefixes(&mut self, mut before: &str) -> Result<(), String> {
        // Calls that wrap it, from the innermost.
        while let Some(outer) = before.trim_end().strip_suffix('[') {
            let tight = outer.len();
            let outer = if outer.trim_end_matches(' ').ends_with(char::is_alphabetic) {
                outer.trim_end_matches(' ')
            } else {
                outer
            };
            before = outer.trim_end_matches(|c: char| c.is_alphanumeric() || "._".contains(c));
            // A letter alone is the matrix's name.
            let name = outer[before.len()..].rsplit('.').next().unwrap_or_default();
            self.call(if name.len() > 1 || name == "t" && before.len() + 1 == tight {
                name
            } else {
                ""
            })?;
            let line = before.rsplit('\n').next().unwrap_or_default().trim_end();
            // With a blank after it, a dash is a list's or a title's.
            if before.ends_with('-') || line.ends_with(['/', '\\', '@', '+']) {
                return Err(unevaluated(line));
            }
        }
        self.is_quoted = before.ends_with('\'');
        if let Some(rest) = before.trim_end().strip_suffix('*') {
            let line = rest.rsplit('\n').next().unwrap_or_default().trim_end();
            let word = line
                .rsplit(|c: char| c.is_whitespace() || "=[".contains(c))
                .next()
                .unwrap_or_default();
            self.factor =
                parse_with_either_mark(word.as_bytes()).filter(|factor| factor.is_finite());
            // A star also marks an item of a list, or adorns a title.
            if self.factor.is_none() && !line.is_empty() && !before[rest.len()..].contains('\n') {
                return Err(unevaluated(&format!("{word} *")));
            }
        }
        Ok(())
    }

    fn read_suffixes(&mut self, mut after: &str) -> Result<(), String> {
        if after.starts_with(['*', '/']) {
            return Err(unevaluated(after.lines().next().unwrap_or_default()));
        }
        // The closing brackets may have lines of their own.
        let closing =
            after.find(|c: char| !c.is_whitespace() && !"],;".contains(c)).unwrap_or(after.len());
        let Some(last) = after[..closing].rfind(']') else { return Ok(()) };
        let later;
        (after, later) = after[last..].split_once('\n').unwrap_or((&after[last..], ""));
        let is_change = |line: &&str| {
            ["inv[", "inverse[", "inverted[", "transpose["].iter().any(|call| line.contains(call))
        };
        if let Some(line) = later.lines().chain(after.split(';').skip(1)).find(is_change) {
            return Err(unevaluated(&line.replace('[', "(").replace(']', ")")));
        }
        for mut suffix in after.split(']').skip(1) {
            loop {
                if self.is_quoted && suffix.starts_with('\'') {
                    return Ok(());
                }
                let dotted = suffix.strip_prefix('.');
                if let Some(rest) =
                    ["'", ".'", "^T", "ᵀ"].iter().find_map(|sign| suffix.strip_prefix(sign))
                {
                    (self.transposes, suffix) = (!self.transposes, rest);
                } else if let Some(rest) =
                    dotted.filter(|rest| rest.starts_with(char::is_alphabetic))
                {
                    suffix = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
                    self.call(&rest[..rest.len() - suffix.len()])?;
                } else if suffix
                    .trim_start()
                    .trim_start_matches('.')
                    .starts_with(['*', '/', '\\', '^', '@', '+', '-', '\'', '⁻'])
                {
                    return Err(unevaluated(suffix));
                } else {
                    break;
                }
            }
        }
        Ok(())
    }

    /// A function or a method of the matrix. Most only build or convert it.
    fn call(&mut self, name: &str) -> Result<(), String> {
        match &*name.to_ascii_lowercase() {
            "t" | "mt" | "transpose" | "transposed" | "ctranspose" | "adjoint" => {
                self.transposes ^= true
            }
            "i" | "inv" | "pinv" | "inverse" | "invert" | "inverted" | "inverted_safe"
            | "solve" => {
                return Err(format!(
                    "{} is not evaluated; write the matrix alone, and add --invert",
                    quoted(name.as_bytes())
                ));
            }
            _ => {}
        }
        Ok(())
    }
}

fn unevaluated(code: &str) -> String {
    format!(
        "{} is arithmetic, which is not evaluated; write its result, or give each part as a step",
        quoted(code.trim().as_bytes())
    )
}

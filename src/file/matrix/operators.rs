//! What stands right before and after a matrix, and changes it.

use crate::file::fault::quoted;
use crate::file::text::number::{Mark, parse};

#[derive(Default)]
pub struct Operators {
    /// MATLAB's common factor, as in `1.0e+03 *`.
    pub factor: Option<f64>,
    pub transposes: bool,
}

impl Operators {
    /// From the code `before` a matrix's first number and `after` its last, in which all brackets
    /// are square. Arithmetic that is not understood is an error.
    pub fn around(before: &str, after: &str, mark: Mark) -> Result<Self, String> {
        let mut operators = Self::default();
        operators.read_prefixes(before, mark)?;
        operators.read_suffixes(after)?;
        Ok(operators)
    }

    fn read_prefixes(&mut self, mut before: &str, mark: Mark) -> Result<(), String> {
        // Calls that wrap it, from the innermost.
        while let Some(outer) = before.trim_end().strip_suffix('[') {
            before = outer.trim_end_matches(|c: char| c.is_alphanumeric() || "._".contains(c));
            self.call(outer[before.len()..].rsplit('.').next().unwrap_or_default())?;
            let line = before.rsplit('\n').next().unwrap_or_default().trim_end();
            // With a blank after it, a dash is a list's or a title's.
            if before.ends_with('-') || line.ends_with(['/', '\\', '@', '+']) {
                return Err(unevaluated(line));
            }
        }
        if let Some(rest) = before.trim_end().strip_suffix('*').filter(|rest| !rest.ends_with('*'))
        {
            let word = rest
                .trim_end()
                .rsplit(|c: char| c.is_whitespace() || "=[".contains(c))
                .next()
                .unwrap_or_default();
            let factor = parse(word.as_bytes(), mark).filter(|factor| factor.is_finite());
            self.factor = Some(factor.ok_or_else(|| unevaluated(&format!("{word} *")))?);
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
        after = after[last..].lines().next().unwrap_or_default();
        for mut suffix in after.split(']').skip(1) {
            loop {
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
                    .starts_with(['*', '/', '\\', '^', '@', '+', '-', '\''])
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
            "i" | "inv" | "pinv" | "inverse" | "invert" | "inverted" => {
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

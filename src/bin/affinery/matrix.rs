//! `affinery matrix`

use affinery::Convention;
use affinery::file::format_number;

use crate::console::{self, Failure};
use crate::steps::{Steps, is_affine};

/// Wide enough for a rotation that was saved with six decimals.
const ORTHOGONAL_WITHIN: f64 = 1e-5;

#[derive(clap::Args)]
pub struct MatrixCommand {
    /// Print it for row vectors, with translation in the last row
    #[arg(long)]
    row_vector: bool,
    #[command(flatten)]
    steps: Steps,
}

impl MatrixCommand {
    /// The remarks are comments, so that the output is a matrix file.
    pub fn run(self) -> Result<(), Failure> {
        let transform = self.steps.compose()?;
        let convention =
            if self.row_vector { Convention::RowVector } else { Convention::ColumnVector };
        let rows = transform.to_rows(convention).map(|row| row.map(format_number));
        let width = rows.as_flattened().iter().map(String::len).max().unwrap_or(0);
        for row in rows {
            console::print(row.map(|entry| format!("{entry:>width$}")).join(" "))?;
        }
        let facts = [
            ("affine", is_affine(transform)),
            ("orthogonal", transform.is_orthogonal(ORTHOGONAL_WITHIN)),
            ("mirroring", transform.mirrors()),
        ];
        for (name, holds) in facts {
            console::print(format_args!("# {name}: {}", if holds { "yes" } else { "no" }))?;
        }
        self.steps.objection(transform).into_iter().for_each(console::warn);
        Ok(())
    }
}

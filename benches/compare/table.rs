//! The results, as Markdown, and their verdicts.

use std::fmt::{self, Display};

#[derive(Clone, Copy)]
pub enum Target {
    AtMost(f64),
    Below(f64),
    AtLeast(f64),
    /// The row is only there for comparison.
    None,
}

impl Target {
    pub fn verdict(self, measured: f64) -> &'static str {
        let is_met: bool = match self {
            Target::AtMost(limit) => measured <= limit,
            Target::Below(limit) => measured < limit,
            Target::AtLeast(limit) => measured >= limit,
            Target::None => return "",
        };
        verdict(is_met)
    }
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "**missed**" }
}

impl Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Target::AtMost(limit) => write!(formatter, "≤ {limit}"),
            Target::Below(limit) => write!(formatter, "< {limit}"),
            Target::AtLeast(limit) => write!(formatter, "≥ {limit}"),
            Target::None => Ok(()),
        }
    }
}

/// A ratio, with no more digits than mean something.
pub struct Ratio(pub f64);

impl Display for Ratio {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals: usize = if self.0 < 10.0 { 2 } else { 0 };
        write!(formatter, "{:.decimals$}", self.0)
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds < 2e-3 {
        true if seconds < 1e-5 => format!("{:.1} µs", seconds * 1e6),
        true => format!("{:.0} µs", seconds * 1e6),
        false => format!("{:.0} ms", seconds * 1e3),
    }
}

/// Its first row is the heading.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(heading: &[&str]) -> Table {
        Table(vec![heading.iter().map(|&cell| cell.into()).collect()])
    }

    pub fn row(&mut self, cells: &[&dyn Display]) {
        self.0.push(cells.iter().map(ToString::to_string).collect());
    }
}

impl Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widest = |column: usize| self.0.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.0[0].len()).filter_map(widest).collect();
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for row in [&self.0[0], &rule].into_iter().chain(&self.0[1..]) {
            for (cell, width) in row.iter().zip(&widths) {
                write!(formatter, "| {cell:width$} ")?;
            }
            writeln!(formatter, "|")?;
        }
        Ok(())
    }
}

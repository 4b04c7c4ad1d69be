//! Reads R's lists and builds the ones that go back.

use expectail_core::method::series::Row;
use expectail_core::outcome::{Estimate, Status};
use extendr_api::prelude::*;

/// Why a call has no result. R raises it as a condition of class `expectail_error_<kind>`.
pub struct Failure {
    pub kind: &'static str,
    pub message: String,
}

impl Failure {
    /// A fault of the package, not of the user.
    pub fn internal(message: impl Into<String>) -> Self {
        Failure { kind: "internal", message: message.into() }
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        Failure { kind: "undefined", message: Status::TEXTS[status as usize].into() }
    }
}

pub type Outcome<T> = std::result::Result<T, Failure>;

/// A named list. An entry that is `NULL` counts as absent.
pub struct Args {
    entries: Vec<(&'static str, Robj)>,
}

impl Args {
    pub fn new(list: &List) -> Self {
        Args { entries: list.iter().filter(|(_, value)| !value.is_null()).collect() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.iter().any(|(key, _)| *key == name)
    }

    fn read<'a, T>(&'a self, name: &str, convert: impl FnOnce(&'a Robj) -> Option<T>) -> Outcome<T> {
        let value = self.entries.iter().find(|(key, _)| *key == name).and_then(|(_, value)| convert(value));
        value.ok_or_else(|| Failure::internal(format!("`{name}` is missing or has the wrong type")))
    }

    /// `read` applied to the entry, if it is there.
    pub fn optional<'a, T>(
        &'a self,
        name: &str,
        read: impl FnOnce(&'a Self, &str) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        self.has(name).then(|| read(self, name)).transpose()
    }

    /// A double vector, borrowed without a copy.
    pub fn numbers(&self, name: &str) -> Outcome<&[f64]> {
        self.read(name, |value| {
            if value.is_real() && value.is_empty() { Some(&[][..]) } else { value.as_real_slice() }
        })
    }

    pub fn number(&self, name: &str) -> Outcome<f64> {
        self.read(name, |value| value.as_real().or(value.as_integer().map(f64::from)))
    }

    pub fn count(&self, name: &str) -> Outcome<usize> {
        Ok(self.number(name)? as usize)
    }

    pub fn counts(&self, name: &str) -> Outcome<Vec<usize>> {
        self.read(name, |value| Some(value.as_integer_slice()?.iter().map(|&count| count as usize).collect()))
    }

    pub fn flag(&self, name: &str) -> Outcome<bool> {
        self.read(name, |value| value.as_bool())
    }

    pub fn text(&self, name: &str) -> Outcome<&str> {
        self.read(name, |value| value.as_str())
    }

    /// The value that `options` pairs with the entry's text.
    pub fn choice<T: Copy>(&self, name: &str, options: &[(&str, T)]) -> Outcome<T> {
        let text = self.text(name)?;
        let found = options.iter().find(|(option, _)| *option == text);
        found
            .map(|(_, value)| *value)
            .ok_or_else(|| Failure::internal(format!("`{name}` cannot be \"{text}\"")))
    }

    pub fn nested(&self, name: &str) -> Outcome<Args> {
        self.read(name, |value| Some(Args::new(&value.as_list()?)))
    }

    /// A list of lists.
    pub fn each(&self, name: &str) -> Outcome<Vec<Args>> {
        self.read(name, |value| value.as_list()?.values().map(|it| Some(Args::new(&it.as_list()?))).collect())
    }

    /// A list of double vectors.
    pub fn columns(&self, name: &str) -> Outcome<Columns> {
        self.read(name, |value| {
            Some(Columns(
                value.as_list()?.values().map(|it| it.is_real().then_some(it)).collect::<Option<_>>()?,
            ))
        })
    }
}

/// Double vectors that R owns.
pub struct Columns(Vec<Robj>);

impl Columns {
    pub fn slices(&self) -> Vec<&[f64]> {
        self.0.iter().map(|column| column.as_real_slice().unwrap_or_default()).collect()
    }
}

/// A named list under construction.
#[derive(Default)]
pub struct Record {
    entries: Vec<(&'static str, Robj)>,
}

impl Record {
    pub fn new() -> Self {
        Record::default()
    }

    pub fn with(mut self, name: &'static str, value: impl Into<Robj>) -> Self {
        self.entries.push((name, value.into()));
        self
    }

    /// Adds a double vector, in which NaN becomes `NA`.
    pub fn numbers(self, name: &'static str, values: impl ExactSizeIterator<Item = f64>) -> Self {
        self.with(name, doubles(values))
    }

    /// Adds an integer vector.
    pub fn counts(self, name: &'static str, values: impl ExactSizeIterator<Item = usize>) -> Self {
        let mut vector = Integers::new(values.len());
        vector.iter_mut().zip(values).for_each(|(slot, value)| *slot = Rint::from(value as i32));
        self.with(name, vector)
    }

    /// Adds the columns of result rows. Statuses go as positions in their table, from 1, and a
    /// `k` of 0 means that there is none.
    pub fn rows(self, rows: &[Row]) -> Self {
        let column = |field: fn(&Estimate) -> f64| rows.iter().map(move |row| field(&row.1));
        self.counts("k", rows.iter().map(|row| row.0))
            .numbers("estimate", column(|row| row.value))
            .numbers("lower", column(|row| row.lower))
            .numbers("upper", column(|row| row.upper))
            .numbers("gamma", column(|row| row.gamma))
            .numbers("inflation", column(|row| row.inflation))
            .counts("status", rows.iter().map(|row| row.1.status as usize + 1))
            .counts("caution", rows.iter().map(|row| usize::from(row.1.cautions)))
    }

    pub fn finish(self) -> Robj {
        List::from_pairs(self.entries).into()
    }
}

/// A double vector, in which NaN becomes `NA`.
pub fn doubles(values: impl ExactSizeIterator<Item = f64>) -> Robj {
    let (mut vector, missing) = (Doubles::new(values.len()), Rfloat::na());
    vector
        .iter_mut()
        .zip(values)
        .for_each(|(slot, value)| *slot = if value.is_nan() { missing } else { value.into() });
    vector.into()
}

/// The `parts` end to end as one double vector, in which NaN becomes `NA`.
pub fn joined(parts: &[&[f64]]) -> Robj {
    let (mut vector, missing) = (Doubles::new(parts.iter().map(|part| part.len()).sum()), Rfloat::na());
    let mut slots = vector.iter_mut();
    for part in parts {
        part.iter()
            .zip(&mut slots)
            .for_each(|(&value, slot)| *slot = if value.is_nan() { missing } else { value.into() });
    }
    drop(slots);
    vector.into()
}

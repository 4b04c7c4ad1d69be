//! Writes a fitted model as plain numbers, and reads it back.
//!
//! Users store these numbers, so a change to the fields of a stored type is a change of format.

pub type Reader<'a> = std::slice::Iter<'a, f64>;

pub trait Stored: Sized {
    fn write(&self, numbers: &mut Vec<f64>);

    /// `None` if the `numbers` run out.
    fn read(numbers: &mut Reader) -> Option<Self>;
}

/// Defines a struct that is stored as its fields, in their order.
macro_rules! stored {
    ($(#[$doc:meta])* $vis:vis struct $name:ident { $($(#[$own:meta])* $open:vis $field:ident: $kind:ty,)* }) => {
        $(#[$doc])*
        $vis struct $name {
            $($(#[$own])* $open $field: $kind,)*
        }

        impl $crate::stored::Stored for $name {
            fn write(&self, numbers: &mut Vec<f64>) {
                $($crate::stored::Stored::write(&self.$field, numbers);)*
            }

            fn read(numbers: &mut $crate::stored::Reader) -> Option<Self> {
                Some($name { $($field: $crate::stored::Stored::read(numbers)?,)* })
            }
        }
    };
}
pub(crate) use stored;

impl Stored for f64 {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self);
    }

    fn read(numbers: &mut Reader) -> Option<Self> {
        numbers.next().copied()
    }
}

impl Stored for usize {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self as f64);
    }

    fn read(numbers: &mut Reader) -> Option<Self> {
        numbers.next().map(|&number| number as usize)
    }
}

impl Stored for bool {
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(f64::from(*self));
    }

    fn read(numbers: &mut Reader) -> Option<Self> {
        numbers.next().map(|&number| number != 0.0)
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn write(&self, numbers: &mut Vec<f64>) {
        self.0.write(numbers);
        self.1.write(numbers);
    }

    fn read(numbers: &mut Reader) -> Option<Self> {
        Some((A::read(numbers)?, B::read(numbers)?))
    }
}

/// Its length, and then its elements.
impl<T: Stored> Stored for Vec<T> {
    fn write(&self, numbers: &mut Vec<f64>) {
        self.len().write(numbers);
        self.iter().for_each(|element| element.write(numbers));
    }

    fn read(numbers: &mut Reader) -> Option<Self> {
        (0..usize::read(numbers)?).map(|_| T::read(numbers)).collect()
    }
}

/// As a vector of one element, or none.
impl<T: Stored> Stored for Option<T> {
    fn write(&self, numbers: &mut Vec<f64>) {
        usize::from(self.is_some()).write(numbers);
        self.iter().for_each(|element| element.write(numbers));
    }

    fn read(numbers: &mut Reader) -> Option<Self> {
        Vec::read(numbers).map(|mut elements| elements.pop())
    }
}

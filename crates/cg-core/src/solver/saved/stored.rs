//! Conversion between a live type and its form in a schema.

use crate::LineSearch;

pub trait Stored {
    type Form;

    fn store(self) -> Self::Form;
    fn load(form: Self::Form) -> Self;
}

macro_rules! stored_as_is {
    ($($type:ty),+) => {$(
        impl Stored for $type {
            type Form = Self;

            fn store(self) -> Self {
                self
            }

            fn load(form: Self) -> Self {
                form
            }
        }
    )+};
}

stored_as_is!(f64, u32, u64, bool, [f64; 2], LineSearch);

impl<A: Stored> Stored for Option<A> {
    type Form = Option<A::Form>;

    fn store(self) -> Self::Form {
        self.map(A::store)
    }

    fn load(form: Self::Form) -> Self {
        form.map(A::load)
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    type Form = (A::Form, B::Form);

    fn store(self) -> Self::Form {
        (self.0.store(), self.1.store())
    }

    fn load((a, b): Self::Form) -> Self {
        (A::load(a), B::load(b))
    }
}

/// Implements [`Stored`] from pairs of `live = stored` names: of fields in braces, or of variants in
/// brackets. The stored type is in the caller's `schema`. `live` and `stored` name a field that only
/// one side has, and `otherwise` stands in for variants that came after the schema.
macro_rules! stored {
    ($live:ident $(<$t:ident>)? = $form:ident { $($field:ident = $key:ident),+ $(,)? }
     $(live { $unsaved:ident } stored { $unused:ident })?) => {
        impl$(<$t: Scalar>)? Stored for $live$(<$t>)? {
            type Form = schema::$form$(<$t>)?;

            fn store(self) -> Self::Form {
                schema::$form { $($key: self.$field.store(),)+ $($unused: Default::default())? }
            }

            fn load(form: Self::Form) -> Self {
                Self { $($field: Stored::load(form.$key),)+ $($unsaved: Default::default())? }
            }
        }
    };
    ($live:ident = $form:ident [$($variant:ident = $key:ident $(($inner:ident))?),+ $(,)?]
     $(otherwise $fallback:ident)?) => {
        impl Stored for $live {
            type Form = schema::$form;

            fn store(self) -> Self::Form {
                match self {
                    $(Self::$variant$(($inner))? => schema::$form::$key$(($inner.store()))?,)+
                    $(_ => schema::$form::$fallback,)?
                }
            }

            fn load(form: Self::Form) -> Self {
                match form {
                    $(schema::$form::$key$(($inner))? => Self::$variant$((Stored::load($inner)))?),+
                }
            }
        }
    };
}
pub(super) use stored;

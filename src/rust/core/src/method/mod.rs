//! The methods. Each declares what it can do by implementing [`Estimator`]. The default has a module of its own,
//! [`splice`].

mod estimator;
mod gp;
pub(crate) mod sample;
mod scale_rule;
mod short_tail;
mod two_stage;
mod weissman;

pub use estimator::{Abilities, Estimator, Question, Settings, Task};

use crate::splice;
use std::ops::Deref;

macro_rules! methods {
    ($($name:literal => $module:ident::$kind:ident,)*) => {
        /// One of the methods, with its settings. Nothing outside its own file asks which.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Method {
            $($kind($module::$kind),)*
        }

        impl Method {
            pub const NAMES: &'static [&'static str] = &[$($name,)*];

            /// The method of this `name`, or `None` if there is none or its settings are not valid.
            pub fn new(name: &str, settings: &dyn Settings) -> Option<Method> {
                match name {
                    $($name => $module::$kind::new(settings).map(Method::$kind),)*
                    _ => None,
                }
            }
        }

        impl Deref for Method {
            type Target = dyn Estimator;

            fn deref(&self) -> &Self::Target {
                match self {
                    $(Method::$kind(method) => method,)*
                }
            }
        }
    };
}

methods! {
    "splice" => splice::Splice,
    "sample" => sample::OwnSample,
    "weissman" => weissman::Weissman,
    "gp" => gp::Gp,
    "short_tail" => short_tail::ShortTail,
    "two_stage" => two_stage::TwoStage,
}

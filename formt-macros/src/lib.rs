//! The attributes of formt. Use them through the `formt` crate, which picks the right one for
//! each build.

mod plain;
mod skip;
mod tokens;

#[cfg(feature = "lift")]
use formt_lift::attribute::Metering;
use proc_macro::TokenStream;

/// `#[formt::spec]` in a build with probes.
#[cfg(feature = "lift")]
#[proc_macro_attribute]
pub fn spec(options: TokenStream, item: TokenStream) -> TokenStream {
    skip::remove_skip_attributes(formt_lift::attribute::spec(options.into(), item.into()).into())
}

/// `#[formt::case]` in a build with probes.
#[cfg(feature = "lift")]
#[proc_macro_attribute]
pub fn case(options: TokenStream, item: TokenStream) -> TokenStream {
    formt_lift::attribute::case(options.into(), item.into(), Metering::On).into()
}

/// `#[formt::case]` in a build with the runner and without probes.
#[cfg(feature = "lift")]
#[proc_macro_attribute]
pub fn unmetered_case(options: TokenStream, item: TokenStream) -> TokenStream {
    formt_lift::attribute::case(options.into(), item.into(), Metering::Off).into()
}

/// `#[formt::spec]` in a build without probes.
#[proc_macro_attribute]
pub fn plain_spec(options: TokenStream, item: TokenStream) -> TokenStream {
    plain::refuse_options("spec", options, skip::remove_skip_attributes(item))
}

/// `#[formt::case]` in a build without the runner.
#[proc_macro_attribute]
pub fn plain_case(options: TokenStream, item: TokenStream) -> TokenStream {
    plain::refuse_options("case", options, plain::add_test_attribute(item))
}

/// `#[formt::skip]`. It changes nothing, and only tells the lifter to leave the item alone.
#[proc_macro_attribute]
pub fn skip(options: TokenStream, item: TokenStream) -> TokenStream {
    plain::refuse_options("skip", options, item)
}

//! The attributes of formt. Use them through the `formt` crate, which picks the right one for
//! each build.

mod plain;

#[cfg(feature = "lift")]
use formt_lift::attribute::Metering;
use proc_macro::TokenStream;

/// `#[formt::spec]` in a build with probes.
#[cfg(feature = "lift")]
#[proc_macro_attribute]
pub fn spec(options: TokenStream, item: TokenStream) -> TokenStream {
    plain::strip_skips(formt_lift::attribute::spec(options.into(), item.into()).into())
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
    plain::refuse_options("spec", options, plain::strip_skips(item))
}

/// `#[formt::case]` in a build without the runner.
#[proc_macro_attribute]
pub fn plain_case(options: TokenStream, item: TokenStream) -> TokenStream {
    plain::refuse_options("case", options, plain::as_test(item))
}

/// `#[formt::skip]`. It is only a mark for the lifter.
#[proc_macro_attribute]
pub fn skip(options: TokenStream, item: TokenStream) -> TokenStream {
    plain::refuse_options("skip", options, item)
}

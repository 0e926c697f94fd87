//! The value of a Verilog expression: a form for each bit, and what is known about its width.
//!
//! Verilog widens each operand to the widest one around it, and a number with no size has 32 bits.
//! So `~a == 0` is never true: `a` gets 31 zeros in front, and `~` makes ones of them. This reader
//! does not implement that rule. It tracks where the rule could matter, and refuses those expressions.

use formt_core::Form;
use formt_core::notation::MAX_SIZE;
use formt_files::Error;

use crate::input_text::InputText;

/// The most bits of one bus or number.
pub(super) const MAX_WIDTH: usize = 1 << 16;

pub(super) struct VerilogValue<'a> {
    /// From left to right, so the most significant comes first.
    pub bits: Vec<VerilogBit>,
    pub width: WidthKind,
    pub span: &'a str,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum VerilogBit {
    Known(Form),
    /// `x` or `z`.
    Unknown,
}

/// How a value's `bits` relate to the bits that Verilog would give it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WidthKind {
    /// Nets, or a number with a size. To widen it only adds zeros, or copies of its sign.
    Exact,
    /// An operator's result. If its operands were widened, it might get ones on the left.
    Computed,
    /// A number with no size. Of its 32 bits, `bits` leaves out the leading zeros.
    UnsizedNumber,
    /// An operator's result that has 32 bits, of which `bits` has only the lowest.
    LowestOf32,
}

impl WidthKind {
    pub(super) fn has_32_bits(self) -> bool {
        matches!(self, Self::UnsizedNumber | Self::LowestOf32)
    }

    /// That of the result of a bitwise operator on operands of these kinds.
    pub(super) fn of_bitwise_result(operands: impl IntoIterator<Item = Self>) -> Self {
        if operands.into_iter().any(Self::has_32_bits) { Self::LowestOf32 } else { Self::Computed }
    }
}

impl VerilogBit {
    fn constant(value: bool) -> Self {
        Self::Known(Form::constant(value))
    }
}

impl<'a> VerilogValue<'a> {
    /// Parses a number such as `1`, `1'b0` or `4'hx`.
    pub(super) fn parse_number(span: &'a str) -> Option<Self> {
        let text = span.replace('_', "").to_lowercase();
        let (size, mut bits) = match text.split_once('\'') {
            Some((size, base_and_digits)) => {
                let (base, digits) = base_and_digits.split_at_checked(1)?;
                (size, bits_from_lowest(base, digits)?)
            }
            None => ("", bits_from_lowest("d", &text)?),
        };

        let zero = VerilogBit::constant(false);
        let (length, width) = if size.is_empty() {
            if bits.contains(&VerilogBit::Unknown) {
                return None;
            }
            let highest_one = bits.iter().rposition(|bit| *bit != zero);
            (highest_one.unwrap_or(0) + 1, WidthKind::UnsizedNumber)
        } else {
            let size = size.parse().ok().filter(|size| (1..=MAX_WIDTH).contains(size))?;
            (size, WidthKind::Exact)
        };
        let starts_unknown = bits.last() == Some(&VerilogBit::Unknown);
        bits.resize(length, if starts_unknown { VerilogBit::Unknown } else { zero });
        bits.reverse();
        Some(Self { bits, width, span })
    }

    /// Its bits, if it can be assigned to `count` nets with no bit lost or made up.
    pub(super) fn into_exact_bits(mut self, count: usize) -> Option<Vec<VerilogBit>> {
        if self.width == WidthKind::UnsizedNumber && self.bits.len() < count {
            let zeros = vec![VerilogBit::constant(false); count - self.bits.len()];
            self.bits.splice(..0, zeros);
        }
        if self.bits.len() == count { Some(self.bits) } else { None }
    }

    /// The form of its only bit, as the operand of a bitwise operator.
    pub(super) fn into_single_bit(self, source: &InputText<'_>) -> Result<Form, Error> {
        if self.bits.len() > 1 {
            return Err(
                source.unsupported_verilog_error(self.span, "is an operand of several bits")
            );
        }
        Ok(Form::any(known_forms(source, self.bits, self.span)?))
    }

    /// The form that is true if it is not zero, as the operand of a logical operator.
    pub(super) fn into_truth(self, source: &InputText<'_>) -> Result<Form, Error> {
        // The bits that an unsized number leaves out are zeros, and so make no difference here.
        if self.width != WidthKind::UnsizedNumber {
            self.require_size(source)?;
        }
        Ok(Form::any(known_forms(source, self.bits, self.span)?))
    }

    /// The forms of all its bits, as the operand of a reduction such as `&a`.
    pub(super) fn into_all_bits(self, source: &InputText<'_>) -> Result<Vec<Form>, Error> {
        self.require_size(source)?;
        known_forms(source, self.bits, self.span)
    }

    /// Fails unless `bits` has all of its bits.
    pub(super) fn require_size(&self, source: &InputText<'_>) -> Result<(), Error> {
        if self.width.has_32_bits() {
            let problem = "has 32 bits, for want of a `1'b`";
            return Err(source.unsupported_verilog_error(self.span, problem));
        }
        Ok(())
    }

    /// Adds the size of its forms to the `total` of a list that it is in. Fails as soon as that is too
    /// large, so that a long list is refused before it can use up the memory.
    pub(super) fn add_size(&self, total: &mut usize, source: &InputText<'_>) -> Result<(), Error> {
        for bit in &self.bits {
            *total += match bit {
                VerilogBit::Known(form) => form.size().max(1),
                VerilogBit::Unknown => 1,
            };
        }
        if *total > MAX_SIZE { Err(source.gate_too_large_error(self.span)) } else { Ok(()) }
    }
}

/// The forms of `bits`. If one is `x` or `z`, the error is at `span`.
pub(super) fn known_forms(
    source: &InputText<'_>,
    bits: Vec<VerilogBit>,
    span: &str,
) -> Result<Vec<Form>, Error> {
    let mut forms = Vec::with_capacity(bits.len());
    for bit in bits {
        let VerilogBit::Known(form) = bit else {
            return Err(source.error(span, "`x` and `z` have no value here; use 0 or 1"));
        };
        forms.push(form);
    }
    Ok(forms)
}

/// The bits of `digits` in the base `b`, `o`, `d` or `h`, with the least significant first.
fn bits_from_lowest(base: &str, digits: &str) -> Option<Vec<VerilogBit>> {
    if digits.is_empty() {
        return None;
    }
    let bits_per_digit = match base {
        "d" => return Some(lowest_bits(digits.parse().ok()?, u128::BITS).collect()),
        "b" => 1,
        "o" => 3,
        "h" => 4,
        _ => return None,
    };
    let mut bits = Vec::new();
    for digit in digits.chars().rev() {
        if matches!(digit, 'x' | 'z') {
            bits.extend((0..bits_per_digit).map(|_| VerilogBit::Unknown));
        } else {
            let value = digit.to_digit(1 << bits_per_digit)?;
            bits.extend(lowest_bits(value.into(), bits_per_digit));
        }
    }
    Some(bits)
}

fn lowest_bits(value: u128, count: u32) -> impl Iterator<Item = VerilogBit> {
    (0..count).map(move |bit| VerilogBit::constant((value >> bit) & 1 == 1))
}

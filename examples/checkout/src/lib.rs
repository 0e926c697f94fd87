//! The rules of a shop's checkout. Amounts are in cents.

/// One line of an order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    pub price: u32,
    pub quantity: u32,
    pub grams: u32,
    pub is_alcohol: bool,
    pub is_digital: bool,
}

/// Who is buying.
#[derive(Clone, Copy, Debug, Default)]
pub struct Customer {
    pub age: u32,
    pub is_member: bool,
    pub is_banned: bool,
    pub is_abroad: bool,
    pub past_orders: u32,
}

/// A code that takes a percentage off.
#[derive(Clone, Copy, Debug)]
pub struct Coupon {
    pub percent: u32,
    pub last_day: u32,
    pub minimum: u32,
    pub first_order_only: bool,
}

/// Why an order is turned down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Empty,
    Banned,
    Restricted,
    TooMany,
}

/// What is being bought.
#[derive(Clone, Debug, Default)]
pub struct Cart(pub Vec<Line>);

#[formt::spec]
impl Cart {
    /// The price of all lines, with a tenth off each line of ten or more.
    pub fn subtotal(&self) -> u32 {
        let price = |line: &Line| {
            let full = line.price * line.quantity;
            if line.quantity >= 10 { full - full / 10 } else { full }
        };
        self.0.iter().map(price).sum()
    }

    /// The weight of what has to be sent.
    pub fn grams(&self) -> u32 {
        self.0.iter().map(|line| if line.is_digital { 0 } else { line.grams * line.quantity }).sum()
    }

    /// Whether `customer` may place this order.
    pub fn check(&self, customer: &Customer) -> Result<(), Refusal> {
        let has_alcohol = self.0.iter().any(|line| line.is_alcohol);
        if self.0.is_empty() {
            Err(Refusal::Empty)
        } else if customer.is_banned {
            Err(Refusal::Banned)
        } else if has_alcohol && (customer.age < 18 || customer.is_abroad) {
            Err(Refusal::Restricted)
        } else if self.0.iter().any(|line| line.quantity > 99) {
            Err(Refusal::TooMany)
        } else {
            Ok(())
        }
    }
}

/// The price of delivery.
#[formt::spec]
pub fn shipping(cart: &Cart, customer: &Customer) -> u32 {
    let is_free = !customer.is_abroad && (customer.is_member || cart.subtotal() >= 5000);
    match cart.grams() {
        0 => 0,
        grams if grams > 20_000 => 2500,
        _ if is_free => 0,
        _ if customer.is_abroad => 1500,
        _ => 490,
    }
}

/// What `coupon` takes off on the day `today`.
#[formt::spec]
pub fn discount(coupon: &Coupon, cart: &Cart, customer: &Customer, today: u32) -> u32 {
    if today > coupon.last_day || cart.subtotal() < coupon.minimum {
        return 0;
    }
    if coupon.first_order_only && customer.past_orders != 0 {
        return 0;
    }
    cart.subtotal() * coupon.percent / 100
}

/// Whether a person should look at the order before it is sent.
#[formt::spec]
pub fn needs_review(cart: &Cart, customer: &Customer) -> bool {
    customer.past_orders == 0 && cart.subtotal() > 100_000
}

/// The number of monthly payments, none of them above `most`.
#[formt::spec]
pub fn instalments(mut owed: u32, most: u32) -> Option<u32> {
    if most == 0 {
        return None;
    }
    let mut count = 0;
    while owed > 0 {
        owed = owed.saturating_sub(most);
        count += 1;
    }
    (count <= 12).then_some(count)
}

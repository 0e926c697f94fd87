//! Cases as a team might have them: good, but with gaps. The snapshots accept those.

use checkout::{Cart, Coupon, Customer, Line, Refusal, discount, instalments, shipping};

const BOOK: Line =
    Line { price: 1000, quantity: 1, grams: 400, is_alcohol: false, is_digital: false };
const WINE: Line = Line { is_alcohol: true, ..BOOK };
const ADULT: Customer =
    Customer { age: 30, is_member: false, is_banned: false, is_abroad: false, past_orders: 3 };
const TENTH: Coupon = Coupon { percent: 10, last_day: 100, minimum: 2000, first_order_only: false };

fn books(quantity: u32) -> Cart {
    Cart(vec![Line { quantity, ..BOOK }])
}

#[formt::case]
fn ten_of_a_kind_cost_a_tenth_less() {
    assert_eq!(books(9).subtotal(), 9000);
    assert_eq!(books(10).subtotal(), 9000);
}

#[formt::case]
fn an_ordinary_order_goes_through() -> Result<(), Refusal> {
    books(99).check(&ADULT)?;
    Cart(vec![WINE]).check(&ADULT)
}

#[formt::case]
fn bad_orders_are_refused() {
    assert_eq!(Cart::default().check(&ADULT), Err(Refusal::Empty));
    assert_eq!(books(100).check(&ADULT), Err(Refusal::TooMany));
    assert_eq!(books(1).check(&Customer { is_banned: true, ..ADULT }), Err(Refusal::Banned));
}

#[formt::case]
fn children_buy_books_but_no_wine() {
    let child = Customer { age: 12, ..ADULT };
    assert_eq!(books(1).check(&child), Ok(()));
    assert_eq!(Cart(vec![BOOK, WINE]).check(&child), Err(Refusal::Restricted));
}

#[formt::case]
fn delivery_is_free_for_members_and_from_fifty() {
    assert_eq!(shipping(&books(4), &ADULT), 490);
    assert_eq!(shipping(&books(5), &ADULT), 0);
    assert_eq!(shipping(&books(1), &Customer { is_member: true, ..ADULT }), 0);
}

#[formt::case]
fn delivery_abroad_is_never_free() {
    assert_eq!(shipping(&books(5), &Customer { is_abroad: true, ..ADULT }), 1500);
}

#[formt::case]
fn downloads_are_not_delivered() {
    assert_eq!(shipping(&Cart(vec![Line { is_digital: true, ..BOOK }]), &ADULT), 0);
}

#[formt::case]
fn heavy_orders_can_be_delivered() {
    assert!(shipping(&books(60), &ADULT) <= 2500);
}

#[formt::case]
fn a_coupon_holds_until_its_last_day_and_from_its_minimum() {
    assert_eq!(discount(&TENTH, &books(2), &ADULT, 100), 200);
    assert_eq!(discount(&TENTH, &books(2), &ADULT, 101), 0);
    assert_eq!(discount(&TENTH, &books(1), &ADULT, 100), 0);
}

#[formt::case]
fn a_welcome_coupon_is_for_first_orders() {
    let welcome = Coupon { first_order_only: true, ..TENTH };
    assert_eq!(discount(&welcome, &books(2), &ADULT, 1), 0);
    assert_eq!(discount(&welcome, &books(2), &Customer { past_orders: 0, ..ADULT }, 1), 200);
}

#[formt::case]
fn a_debt_is_paid_within_a_year() {
    assert_eq!(instalments(1200, 100), Some(12));
    assert_eq!(instalments(1201, 100), None);
    assert_eq!(instalments(1, 0), None);
}

formt_runner::main!();

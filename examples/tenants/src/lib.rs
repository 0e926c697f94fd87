//! Invoices of several tenants in one table. Run `cargo formt --sql -p tenants`.
//!
//! The tests cover every line, and none has a second tenant. So they would pass if the query gave
//! one customer's invoices to another.

use rusqlite::{Connection, Result};

/// The numbers of the unpaid invoices of `tenant` that were due before the day `today`.
pub fn overdue(db: &Connection, tenant: i64, today: i64) -> Result<Vec<i64>> {
    let mut query = db.prepare_cached(
        "SELECT number FROM invoices
         WHERE tenant = ?1 AND paid IS NULL AND due < ?2
         ORDER BY number",
    )?;
    query.query_map([tenant, today], |row| row.get(0))?.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn invoices(rows: &str) -> Result<Connection> {
        let db = Connection::open_in_memory()?;
        db.execute("CREATE TABLE invoices (tenant, number, due, paid)", [])?;
        db.execute(&format!("INSERT INTO invoices VALUES {rows}"), [])?;
        Ok(db)
    }

    #[test]
    fn an_invoice_is_overdue_from_the_day_after_it_was_due() -> Result<()> {
        let db = invoices("(1, 100, 29, NULL), (1, 101, 30, NULL), (1, 102, 31, NULL)")?;
        assert_eq!(overdue(&db, 1, 30)?, [100]);
        Ok(())
    }

    #[test]
    fn a_paid_invoice_is_not_overdue() -> Result<()> {
        let db = invoices("(1, 100, 10, 12), (1, 101, 10, NULL)")?;
        assert_eq!(overdue(&db, 1, 30)?, [101]);
        Ok(())
    }
}

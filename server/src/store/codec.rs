//! How the rules' types are written to columns.

use std::num::ParseIntError;
use std::str::FromStr;

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Row, ToSql};

use crate::campaign::BatchKey;
use crate::time::Time;
use crate::trust::evidence::{BatchState, Dispute, Duty, Standing};
use crate::trust::network::Network;
use crate::trust::party::{Source, VolunteerId};
use crate::trust::term::TermState;

/// One of the protocol's states as its number, since that crate knows no SQL.
pub struct Coded<T>(pub T);

macro_rules! integer_column {
    ($name:ident) => {
        integer_column!($name, |value: &$name| value.0, |number| Some($name(number)));
    };
    ($name:ident: $($variant:ident)*) => {
        integer_column!(Coded<$name>, |value: &Coded<$name>| value.0 as i64, |number| {
            [$(Coded($name::$variant)),*].into_iter().find(|value| value.0 as i64 == number)
        });
    };
    ($name:ty, $write:expr, $read:expr) => {
        impl ToSql for $name {
            fn to_sql(&self, column: Assign) -> rusqlite::Result<()> {
                i64::to_sql(&$write(self), column)
            }
        }

        impl FromSql for $name {
            fn column_result(value: ValueRef) -> FromSqlResult<Self> {
                let number = value.as_i64()?;
                $read(number).ok_or(FromSqlError::OutOfRange(number))
            }
        }
    };
}

integer_column!(VolunteerId);
integer_column!(Network);
integer_column!(Source);
integer_column!(Time);
integer_column!(BatchState: Open Waiting Disputed Recounting Confirmed);
integer_column!(Standing: Pending Credited Unpaid Outvoted Refuted Void);
integer_column!(TermState: Open Confirmed Recounting Sealed Failed);
integer_column!(Dispute: Open Settled);
integer_column!(Duty: Dispute Probation Recount Requested Sample);

/// Reads a column that holds a state.
pub fn state<T>(row: &Row, column: usize) -> rusqlite::Result<T>
where
    Coded<T>: FromSql,
{
    row.get(column).map(|Coded(state)| state)
}

/// Reads a column that holds a state or null.
pub fn optional_state<T>(row: &Row, column: usize) -> rusqlite::Result<Option<T>>
where
    Coded<T>: FromSql,
{
    let coded: Option<Coded<T>> = row.get(column)?;
    Ok(coded.map(|Coded(state)| state))
}

/// Reads a row that starts with a campaign and a batch number.
pub fn batch_key(row: &Row) -> rusqlite::Result<BatchKey> {
    Ok(BatchKey {
        campaign: row.get(0)?,
        number: row.get(1)?,
    })
}

/// Answers as LEB128: compact, and unlike SQLite's integers good for all 64 bits.
pub fn pack(answers: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &answer in answers {
        leb128::write::unsigned(&mut bytes, answer).expect("a Vec takes any write");
    }
    bytes
}

/// A column that [`pack`] wrote.
pub struct Packed(pub Vec<u64>);

impl FromSql for Packed {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        let mut bytes = value.as_blob()?;
        let mut answers = Vec::new();
        while !bytes.is_empty() {
            answers.push(leb128::read::unsigned(&mut bytes).map_err(FromSqlError::other)?);
        }
        Ok(Self(answers))
    }
}

/// A total, which can pass 64 bits and so is kept as decimal text.
pub struct Decimal<T = u128>(pub T);

impl<T: FromStr<Err = ParseIntError>> FromSql for Decimal<T> {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        let number = value.as_str()?.parse();
        number.map(Self).map_err(FromSqlError::other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_of_every_width_survive_packing() {
        let edges = (0..64).flat_map(|bits| [1 << bits, (1 << bits) - 1]);
        let answers: Vec<u64> = edges.chain([u64::MAX]).collect();
        let unpacked = Packed::column_result(ValueRef::Blob(&pack(&answers)));
        assert_eq!(unpacked.unwrap().0, answers);
        assert!(Packed::column_result(ValueRef::Blob(&[0x80])).is_err());
    }
}

//! A run's append-only log, in SQLite.
//!
//! Only a call on the wire is ever changed: it gets its reply, or is withdrawn.
//!
//! It uses a rollback journal, not a write-ahead log, which would fail on a network disk. Each
//! write is synced before it returns.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use evolve_problem::check;
use evolve_runner::Kit;
use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::files;
use rusqlite::{Connection, ErrorCode, OpenFlags, Params, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::attempt::{Attempt, Change, Details, Entry, HeldOut, Id};
use super::call::{Bill, Call, Reply};
use super::folders::{self, STORE, UNFINISHED_STORE};
use super::settings::Settings;

const JOURNAL: &str = "run.db-journal";
const FORMAT: i32 = 1;
const APPLICATION: i32 = i32::from_be_bytes(*b"Zevo");
const SCHEMA: &str = "
    CREATE TABLE settings (seq INTEGER PRIMARY KEY, settings TEXT NOT NULL);
    CREATE TABLE kits (digest TEXT PRIMARY KEY, kit TEXT NOT NULL);
    CREATE TABLE attempts (seq INTEGER PRIMARY KEY, id INTEGER NOT NULL UNIQUE,
                           entry TEXT NOT NULL, work TEXT NOT NULL);
    CREATE TABLE calls (seq INTEGER PRIMARY KEY, attempt INTEGER NOT NULL,
                        bill TEXT NOT NULL, reply TEXT NOT NULL, prompt TEXT NOT NULL);
    CREATE INDEX calls_by_attempt ON calls (attempt);";
/// Picks the call that attempt `?1` has on the wire.
const LATEST_CALL: &str = "seq = (SELECT max(seq) FROM calls WHERE attempt = ?1)";

pub struct Store {
    db: Connection,
    path: PathBuf,
}

impl Store {
    /// Makes a store that holds its seeds, or leaves none.
    pub fn create(
        folder: &Path,
        settings: &Settings,
        kit: &Kit,
        seeds: &[Attempt],
    ) -> Result<Store> {
        let path = folder.join(UNFINISHED_STORE);
        fs::write(&path, "").writing(&path)?;
        let draft = Store::connect(path.clone(), true)?;
        draft.batch(&format!(
            "PRAGMA journal_mode = MEMORY; BEGIN; PRAGMA application_id = {APPLICATION};
             PRAGMA user_version = {FORMAT}; {SCHEMA}"
        ))?;
        draft.add_settings(settings)?;
        draft.add_kit(kit)?;
        seeds.iter().try_for_each(|seed| draft.add_attempt(seed))?;
        draft.batch("COMMIT")?;
        drop(draft);
        files::sync(&path)?;
        fs::rename(&path, folder.join(STORE)).writing(&path)?;
        files::sync(folder)?;
        Store::open(folder)
    }

    /// Opens a store for its one writer.
    pub fn open(folder: &Path) -> Result<Store> {
        Store::open_as(folder, true)
    }

    /// Opens a store for a reader, who writes only to roll back a killed writer's last append.
    ///
    /// Where locks do not reach across machines, SQLite would take a live writer's journal for
    /// a dead one's. A live one does not lie unchanged for long.
    pub fn read(folder: &Path) -> Result<Store> {
        let journal = || {
            fs::metadata(folder.join(JOURNAL))
                .and_then(|file| file.modified())
                .ok()
        };
        let first = journal();
        let is_unchanged = |_| {
            std::thread::sleep(Duration::from_millis(20));
            journal() == first
        };
        Store::open_as(folder, first.is_some() && (0..50).all(is_unchanged))
    }

    fn open_as(folder: &Path, writable: bool) -> Result<Store> {
        if !folder.join(STORE).is_file() {
            let hint = match folders::is_sweep(folder) {
                true => "it is a sweep. Its runs are under cells/, and `evolve sweep` continues it",
                false => "it has no run.db",
            };
            refuse!("{} is not a run's folder: {hint}", folder.display());
        }
        let store = Store::connect(folder.join(STORE), writable)?;
        if store.value::<i32>("PRAGMA application_id")? != APPLICATION {
            return Err(store.damaged("it is not a store of evolve's"));
        }
        // A write is committed by deleting the journal, so the folder must be synced too.
        store.batch("PRAGMA synchronous = EXTRA")?;
        match store.value("PRAGMA user_version")? {
            FORMAT => Ok(store),
            newer if newer > FORMAT => refuse!(
                "{} has format {newer}, from a newer version of evolve; this one reads format \
                 {FORMAT}. It was left as it is",
                store.path.display()
            ),
            _ => Err(store.damaged("it has no format version")),
        }
    }

    fn connect(path: PathBuf, writable: bool) -> Result<Store> {
        let access = if writable {
            OpenFlags::SQLITE_OPEN_READ_WRITE
        } else {
            OpenFlags::SQLITE_OPEN_READ_ONLY
        };
        let flags = access | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let db = Connection::open_with_flags(std::path::absolute(&path).reading(&path)?, flags)
            .and_then(|db| db.busy_timeout(Duration::from_secs(60)).map(|()| db))
            .map_err(|cause| Error::Input(format!("cannot open {}: {cause}", path.display())))?;
        Ok(Store { db, path })
    }

    /// Checks the whole file, so that a damaged one is never written to.
    pub fn check(&self) -> Result<()> {
        match self.value::<String>("PRAGMA quick_check(1)")? {
            report if report == "ok" => Ok(()),
            report => Err(self.damaged(report)),
        }
    }

    pub fn add_settings(&self, settings: &Settings) -> Result<()> {
        self.write(
            "INSERT INTO settings (settings) VALUES (?)",
            [json(settings)],
        )
    }

    pub fn add_kit(&self, kit: &Kit) -> Result<()> {
        self.write(
            "INSERT OR IGNORE INTO kits VALUES (?, ?)",
            [kit.digest(), json(kit)],
        )
    }

    pub fn add_attempt(&self, attempt: &Attempt) -> Result<()> {
        let row = params![attempt.id(), json(&attempt.entry), json(&attempt.details)];
        self.write(
            "INSERT INTO attempts (id, entry, work) VALUES (?, ?, ?)",
            row,
        )
    }

    /// Only a family's run has this table.
    pub fn add_held_out(&self, held_out: &HeldOut) -> Result<()> {
        self.write(
            "CREATE TABLE IF NOT EXISTS held_out (seq INTEGER PRIMARY KEY, result TEXT NOT NULL)",
            [],
        )?;
        self.write("INSERT INTO held_out (result) VALUES (?)", [json(held_out)])
    }

    /// The latest trial on held-out cases.
    pub fn held_out(&self) -> Result<Option<HeldOut>> {
        match self.value("SELECT count(*) FROM sqlite_master WHERE name = 'held_out'")? {
            0_usize => Ok(None),
            _ => Ok(self
                .select("SELECT result FROM held_out ORDER BY seq DESC LIMIT 1", [])?
                .pop()),
        }
    }

    pub fn add_call(&self, call: &Call) -> Result<()> {
        let row = params![
            call.bill.choices.id,
            json(&call.bill),
            json(&call.reply),
            json(&call.prompt)
        ];
        self.write(
            "INSERT INTO calls (attempt, bill, reply, prompt) VALUES (?, ?, ?, ?)",
            row,
        )
    }

    pub fn answer_call(&self, bill: &Bill, reply: &Reply) -> Result<()> {
        self.write(
            &format!("UPDATE calls SET bill = ?2, reply = ?3 WHERE {LATEST_CALL}"),
            params![bill.choices.id, json(bill), json(reply)],
        )
    }

    pub fn withdraw_call(&self, attempt: Id) -> Result<()> {
        self.write(&format!("DELETE FROM calls WHERE {LATEST_CALL}"), [attempt])
    }

    /// The settings now in force.
    pub fn settings(&self) -> Result<Settings> {
        let latest = self.select(
            "SELECT settings FROM settings ORDER BY seq DESC LIMIT 1",
            [],
        )?;
        latest
            .into_iter()
            .next()
            .ok_or_else(|| self.damaged("it has no settings"))
    }

    /// The number of the settings now in force, counted from 1.
    pub fn settings_number(&self) -> Result<usize> {
        self.value("SELECT count(*) FROM settings")
    }

    /// The settings under which an attempt was made. An attempt of the first release does not
    /// name its settings, so for that this gives every version that the run has had.
    pub fn settings_of(&self, attempt: &Attempt) -> Result<Vec<Settings>> {
        let all: Vec<Settings> = self.select("SELECT settings FROM settings ORDER BY seq", [])?;
        let number = attempt
            .details
            .settings
            .or((attempt.entry.change == Change::Seed).then_some(1));
        let own = number
            .and_then(|number| all.get(number.checked_sub(1)?))
            .cloned();
        Ok(own.map_or(all, |own| vec![own]))
    }

    pub fn kit(&self, digest: &str) -> Result<Kit> {
        let kits = self.select("SELECT kit FROM kits WHERE digest = ?", [digest])?;
        kits.into_iter()
            .next()
            .ok_or_else(|| self.damaged("a DSL source is missing"))
    }

    /// Every attempt's entry, in the order recorded.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        self.select("SELECT entry FROM attempts ORDER BY seq", [])
    }

    pub fn bills(&self) -> Result<Vec<Bill>> {
        self.select("SELECT bill FROM calls ORDER BY seq", [])
    }

    pub fn attempt(&self, id: Id) -> Result<Attempt> {
        let key = [i64::try_from(id).unwrap_or(-1)];
        let entry = self
            .select::<Entry>("SELECT entry FROM attempts WHERE id = ?", key)?
            .pop();
        let details = self
            .select::<Details>("SELECT work FROM attempts WHERE id = ?", key)?
            .pop();
        match entry.zip(details) {
            Some((entry, details)) => Ok(Attempt { entry, details }),
            None => refuse!("{} has no attempt {id}", self.path.display()),
        }
    }

    pub fn latest_attempt(&self) -> Result<Option<Attempt>> {
        let latest =
            self.select::<Entry>("SELECT entry FROM attempts ORDER BY seq DESC LIMIT 1", [])?;
        latest
            .first()
            .map(|entry| self.checked_attempt(entry.id()))
            .transpose()
    }

    /// An attempt whose claim, if it makes one, has been checked again.
    pub fn checked_attempt(&self, id: Id) -> Result<Attempt> {
        let (attempt, case) = (self.attempt(id)?, self.settings()?.case);
        let case = attempt.details.case_or(case);
        let in_a_family = attempt.details.cases.iter().find_map(|result| result.ones);
        if let Some(ones) = attempt.entry.valid_ones().or(in_a_family)
            && !attempt
                .matrix()
                .is_some_and(|matrix| check::proves(matrix, case, ones))
        {
            return Err(self.damaged(format!("attempt {id} lacks the matrix that it claims")));
        }
        Ok(attempt)
    }

    /// The calls made for one attempt, in order.
    pub fn calls(&self, id: Id) -> Result<Vec<Call>> {
        let parts = "SELECT json_array(json(bill), json(prompt), json(reply)) FROM calls
                     WHERE attempt = ? ORDER BY seq";
        let call = |(bill, prompt, reply)| Call {
            bill,
            prompt,
            reply,
        };
        Ok(self.select(parts, [id])?.into_iter().map(call).collect())
    }

    fn write(&self, sql: &str, row: impl Params) -> Result<()> {
        self.db
            .execute(sql, row)
            .map(drop)
            .map_err(|e| self.failed(e))
    }

    fn batch(&self, sql: &str) -> Result<()> {
        self.db.execute_batch(sql).map_err(|e| self.failed(e))
    }

    fn value<T: rusqlite::types::FromSql>(&self, sql: &str) -> Result<T> {
        (self.db.query_row(sql, [], |row| row.get(0))).map_err(|e| self.failed(e))
    }

    /// The JSON in the only column of a query.
    fn select<T: DeserializeOwned>(&self, sql: &str, key: impl Params) -> Result<Vec<T>> {
        let mut query = self.db.prepare_cached(sql).map_err(|e| self.failed(e))?;
        let rows = query.query_map(key, |row| row.get::<_, String>(0));
        (rows.map_err(|e| self.failed(e))?)
            .map(|text| {
                serde_json::from_str(&text.map_err(|e| self.failed(e))?)
                    .map_err(|e| self.damaged(e))
            })
            .collect()
    }

    fn failed(&self, cause: rusqlite::Error) -> Error {
        use ErrorCode::*;
        match cause.sqlite_error_code() {
            Some(
                DiskFull | SystemIoFailure | CannotOpen | ReadOnly | DatabaseBusy | OutOfMemory,
            ) => Error::Environment(format!("cannot use {}: {cause}", self.path.display())),
            _ => self.damaged(cause),
        }
    }

    pub fn damaged(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!(
            "{} is damaged ({cause}). It was left as it is; best.txt and checkpoints/ beside it \
             may still serve",
            self.path.display()
        ))
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("stored types have string keys and UTF-8 paths")
}

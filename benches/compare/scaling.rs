//! Whether each bulk operation is linear, and how many copies of the data it holds.

use crate::Result;
use crate::libraries::{Libraries, SDK};
use crate::script::{Script, best_seconds};
use crate::table::{Ratio, Table, verdict};
use std::path::PathBuf;
use tempfile::TempDir;

const COUNTS: [u32; 2] = [100_000, 1_000_000];
const RUNS: usize = 3;

/// How much more an element may cost in the larger array. It leaves room for
/// tables that grow in steps; a quadratic operation would give 10.
const MAX_GROWTH: f64 = 1.5;

/// The result, one extra copy, and the error of a count of resident pages.
const MAX_COPIES: f64 = 2.01;

/// Less growth than this is noise.
const LEAST_KILOBYTES: f64 = 1000.0;

/// The shapes, as `fill` names them.
const LIST: &str = "list";
const MAP: &str = "map";

enum Operation {
    /// An operation of `bulk` that makes the array.
    Write(&'static str),
    /// One that needs it.
    Read(&'static str),
    /// A command of an example that makes the array from a file.
    Load(&'static str),
    Dump,
}

use Operation::{Dump, Load, Read, Write};

const ROWS: [(&str, &str, Operation); 17] = [
    ("`set_list`", LIST, Write("set_list")),
    ("`set_sparse`", LIST, Write("set_sparse")),
    ("`set_map`", MAP, Write("set_map")),
    ("`append`", LIST, Write("append_list")),
    ("`append`", MAP, Write("append_map")),
    ("`get::<Vec>`", LIST, Read("get_vec")),
    ("`get::<HashMap>`", MAP, Read("get_hash_map")),
    ("`get::<BTreeMap>`", MAP, Read("get_btree_map")),
    ("`entries`", LIST, Read("entries")),
    ("`variables::find`", LIST, Read("find")),
    ("`variables::find`", MAP, Read("find")),
    ("`clear`", MAP, Read("clear")),
    ("`lines`", LIST, Load("lines data list$count.txt")),
    ("`json load`", LIST, Load("json load data list$count.json")),
    ("`json load`", MAP, Load("json load data map$count.json")),
    ("`json dump`", LIST, Dump),
    ("`json dump`", MAP, Dump),
];

const IS_FULL: &str = "((${#data[@]} == count))";

impl Operation {
    fn script(&self, base: Script, shape: &str) -> Script {
        let fill: String = format!("fill {shape} $count");
        let bulk = |base: Script, name: &str| {
            base.measure(&format!("bulk {name} $count"), "((result == count))")
        };
        match self {
            Write(name) => bulk(base, name),
            Read(name) => bulk(base.setup(&fill), name),
            Load(command) => base.measure(command, IS_FULL),
            Dump => base.setup(&fill).measure(
                "json dump data >dumped",
                &format!("cmp -s dumped {shape}$count.json"),
            ),
        }
    }
}

/// Writes the files that hold what `fill` makes.
fn write_inputs(folder: &TempDir, count: u32) -> Result<()> {
    let value = |index: u32| format!("a value of some length: {index:07}");
    let join = |separator: &str, item: &dyn Fn(u32) -> String| -> String {
        (0..count).map(item).collect::<Vec<_>>().join(separator)
    };
    let list: String = join(",", &|index| format!("\"{}\"", value(index)));
    let map: String = join(",", &|index| {
        format!("\"key{index:07}\":\"{}\"", value(index))
    });
    for (name, text) in [
        (format!("list{count}.txt"), join("\n", &value)),
        (format!("list{count}.json"), format!("[{list}]")),
        (format!("map{count}.json"), format!("{{{map}}}")),
    ] {
        std::fs::write(folder.path().join(name), text + "\n")?;
    }
    Ok(())
}

pub fn measure(libraries: &Libraries) -> Result<Table> {
    let folder: TempDir = TempDir::new()?;
    for count in COUNTS {
        write_inputs(&folder, count)?;
    }
    let workloads: PathBuf = libraries.workloads(SDK)?;
    let loaded: Script = Script::default()
        .load(&libraries.plain_c()?, "fill")
        .load(&workloads, "bulk")
        .load(&libraries.example("lines")?, "lines")
        .load(&libraries.example("json")?, "json")
        .in_folder(folder.path());
    let bases: [Script; 2] = COUNTS.map(|count| loaded.clone().setup(&format!("count={count}")));
    let growth =
        |small: f64, large: f64| large / small * f64::from(COUNTS[0]) / f64::from(COUNTS[1]);

    let mut table: Table = Table::new(&[
        "Operation",
        "Array",
        &format!("Instructions ≤ {MAX_GROWTH} (clock)"),
        &format!("Memory ≤ {MAX_GROWTH}"),
        &format!("Copies ≤ {MAX_COPIES}"),
        "Result",
    ]);
    for (title, shape, operation) in ROWS {
        let [small, large] = bases.clone().map(|base| operation.script(base, shape));
        let work: f64 = growth(small.instructions()?, large.instructions()?);
        let [short, long] = best_seconds([&small, &large], RUNS)?;

        // The kernel counts lazily, so what only frees can come out below zero.
        let peak: f64 = large.peak_growth()?.max(0.0);
        let in_c: Script = bases[1]
            .clone()
            .measure(&format!("fill {shape} $count"), IS_FULL);
        let copies: f64 = peak / in_c.peak_growth()?;
        let memory: f64 = growth(small.peak_growth()?.max(LEAST_KILOBYTES), peak);
        table.row(&[
            &title,
            &shape,
            &format!("{} ({})", Ratio(work), Ratio(growth(short, long))),
            &Ratio(memory),
            &Ratio(copies),
            &verdict(work.max(memory) <= MAX_GROWTH && copies <= MAX_COPIES),
        ]);
    }
    Ok(table)
}

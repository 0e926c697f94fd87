formt_runner::main!(logic = ["paper.toml", "circuit.toml", "sql.toml", "ontology.toml"]);

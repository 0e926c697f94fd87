//! Which netlists are read, and which errors the others get.

use crate::support::{ADDER, parse_circuit, truth_table, try_parse_circuit};

/// Asserts that the error starts with the file's name and `expected`. If that has a ` … `, the part
/// after it may come anywhere in the error.
#[track_caller]
fn assert_refused(name: &str, text: &str, expected: &str) {
    let error = try_parse_circuit(name, text).expect_err(text);
    let (start, rest) = expected.split_once(" … ").unwrap_or((expected, ""));
    assert!(
        error.starts_with(&format!("{name}:{start}")) && error.contains(rest),
        "{text}\n{error}"
    );
}

/// A module with the inputs `a`, `b` and `c`, the output `y`, and `body` on line 2.
fn verilog_module(body: &str) -> String {
    format!("module m(input a, b, c, output y);\n{body}\nendmodule")
}

/// A `.bench` file with the input `a`, the output `y`, and `body` from line 3.
fn bench_file(body: &str) -> String {
    format!("INPUT(a)\nOUTPUT(y)\n{body}")
}

/// A gate of `gate_type` that has `a` at each of its pins.
fn wide_gate(gate_type: &str, pin_count: usize) -> String {
    format!("{gate_type}({})", vec!["a"; pin_count].join(", "))
}

/// Lines that drive `count` different nets with copies of `gate`.
fn repeated_gate(gate: &str, count: usize) -> String {
    (0..count).map(|net| format!("n{net} = {gate}\n")).collect()
}

#[test]
fn an_adder_has_the_same_truth_table_whichever_tool_wrote_it() {
    let abc_bench = "# ABC\ninput(a)\ninput( b )\nINPUT(cin)\nOUTPUT(sum)\nOUTPUT(cout)\none = vdd\n\
        sum = LUT 0x96 ( a, b, cin )\nm = LUT 0xe8 ( a,\n  b, cin ) # majority\ncout = and(m, one)";
    let blif = ".model adder # one bit\n.inputs a b \\\n cin\n.outputs sum\n.outputs cout\n\
        .default_input_arrival 0 0\n.names a b cin sum\n100 1\n010 1\n001 1\n111 1\n\n\
        .names a b \\\ncin cout\n00- 0\n0-0 0\n-00 0\n.exdc\n.names a sum\n1 1\n.end\n";
    let yosys_blif = ".model adder\n.inputs a b cin\n.outputs sum cout\n.names $false\n.names $true\n1\n\
        .names $undef\n.subckt $_XOR_ A=a B=b Y=$n1\n.cname g\n.attr src \"a.v:1\"\n\
        .subckt $_XOR_ A=$n1 B=cin Y=sum\n.subckt $_MUX_ A=a B=cin S=$n1 Y=u.c\n.conn u.c cout\n\
        .names gone alias\n1 1\n.end";
    let primitives = "`timescale 1ns/1ps\nmodule adder (a, b, cin, sum, cout);\noutput sum, cout;\n\
        input cin, b, a; // not the ports' order\nxor #(1, 2) (sum, a, b, cin);\n\
        nand g1 (p, a, b), g2 (q, a, cin), g3 (r, b, cin);\n/* implicit */ nand #1 (n, p, q, r);\n\
        buf (spare, cout, n);\nendmodule";
    let yosys_verilog = "(* top = 1 *)\nmodule adder(in, out);\n(* src = \"a.v:1\" *)\n\
        input [2:0] in;\nwire [2:0] in;\noutput [0:1] out;\nwire [3:0] \\u.w ;\nwire \\in[0] ;\n\
        assign \\u.w  = { in[2:1], 2'bx0 };\nassign \\in[0]  = \\u.w [3] ^ \\u.w [2];\n\
        \\$_XOR_  _1_ (.A(\\in[0] ), .B(in[0]), .Y(s));\nwire c = \\in[0]  ? in[0] : in[1];\n\
        assign { out[0], out[1] } = { s, c };\nendmodule";
    for (name, text) in [
        ("f.bench", ADDER),
        ("F.BENCH", abc_bench),
        ("f.blif", blif),
        ("f.blif", yosys_blif),
        ("f.v", primitives),
        ("f.v", yosys_verilog),
    ] {
        assert_eq!(truth_table(&parse_circuit(name, text), 3), "00 10 10 01 10 01 01 11", "{text}");
    }
}

#[test]
fn verilogs_operators_have_their_precedence() {
    for (expression, expected) in [
        ("a | b & c", "00011111"),
        ("a ^ b & c", "00011110"),
        ("a | b ^ c", "01101111"),
        ("a && b | c", "00000111"),
        ("a || b && !c", "00101111"),
        ("a ~^ b ^ c", "10010110"),
        ("a & b == c", "00001001"),
        ("~a != b", "11000011"),
        ("a ? b : c ? 0 : 1", "10100011"),
        ("~&{a, b} & ^{b, c}", "01100100"),
        ("{a, b, c} == 3'd6 || {b, c} == 1", "01000110"),
        ("{a, b, c} == {{2{c}}, b}", "10000001"),
        ("!{a, b} | 1'b0", "11000000"),
    ] {
        let circuit = parse_circuit("f.v", &verilog_module(&format!("assign y = {expression};")));
        assert_eq!(truth_table(&circuit, 3).replace(' ', ""), expected, "{expression}");
    }
}

#[test]
fn tables_and_cells_have_their_pins_in_order() {
    let table = parse_circuit("f.bench", "INPUT(a, b)\nOUTPUT(y)\ny = LUT 0x2 (a, b)");
    assert_eq!(truth_table(&table, 2), "0 0 1 0");
    for (cell, expected) in [
        ("ANDNOT_ A=a B=b", "00001100"),
        ("ORNOT_ A=a B=b", "11001111"),
        ("NMUX_ A=a B=b S=c", "11100100"),
        ("AOI3_ A=a B=b C=c", "10101000"),
        ("OAI3_ A=a B=b C=c", "11101010"),
        ("AOI4_ A=a B=b C=c D=a", "11111000"),
        ("OAI4_ A=a B=b C=c D=a", "11100000"),
    ] {
        let circuit =
            parse_circuit("f.blif", &format!(".inputs a b c\n.outputs y\n.subckt $_{cell} Y=y"));
        assert_eq!(truth_table(&circuit, 3).replace(' ', ""), expected, "{cell}");
    }
}

#[test]
fn each_error_in_a_bench_file_has_a_position_and_a_remedy() {
    for (body, expected) in [
        ("y = DFF(a)", "3:5: `DFF` holds state … read f.bench; comb; write_blif"),
        ("y = AND(a, n)\nn = NOT(y)", "4:9: there is a loop, `y` → `n` → `y`"),
        ("y = AND(a, y)", "3:12: there is a loop, `y` → `y`"),
        ("y = AND(a, typo)", "3:12: `typo` is undriven"),
        ("y = BUFF(typo)", "3:10: `typo` is undriven"),
        ("n = NOT(a)", "2:8: `y` is undriven"),
        ("y = NOT(a)\ny = BUFF(a)", "4:1: `y` is driven by the gate on line 3"),
        ("a = NOT(y)", "3:1: `a` is declared an input on line 1"),
        ("y = NOT(a, a)", "3:5: `NOT` takes one input, but has 2"),
        ("y = AND()", "3:5: `AND` takes one input or more"),
        ("y = MAJ(a, a, a)", "3:5: `MAJ` is no gate"),
        ("y = LUT 0x1ff (a, a)", "3:5: this is no table for 2 inputs"),
        ("y = AND(a,\nz = NOT(a)", "3:9: this list is not closed"),
        ("y NOT a", "3:1: this is no line of a `.bench` file"),
        ("y = gnd", "1:1: this netlist has no gate"),
    ] {
        assert_refused("f.bench", &bench_file(body), expected);
    }
    assert_refused("f.bench", "", "1:1: this netlist declares no output");
}

#[test]
fn each_error_in_a_blif_file_has_a_position_and_a_remedy() {
    for (body, expected) in [
        (".latch a y re clk 0", "3:1: `.latch` holds state … expose -evert"),
        (".subckt $_DFF_P_ C=a D=a Q=y", "3:9: `$_DFF_P_` holds state"),
        (".subckt half x=a s=y", "3:9: `half` is a module … synth -flatten"),
        (".gate nand2 a=a b=a O=y", "3:7: `nand2` is a module or a library's cell"),
        (".subckt $_AND_ A=a Y=y", "3:1: this cell has the ports A, B and Y"),
        (".names a y\n11 1", "4:1: this row does not fit its `.names`, which has 1 input"),
        (".names a y\n1 1\n0 0", "5:3: this cover has rows for both 0 and 1"),
        (".names a y\n1 1\n.end\n.model other", "6:1: a second circuit starts here"),
        (".search other.blif", "3:1: `.search` is not a part of flat, combinational BLIF"),
    ] {
        assert_refused("f.blif", &format!(".inputs a\n.outputs y\n{body}"), expected);
    }
}

#[test]
fn each_error_in_a_verilog_file_has_a_position_and_a_remedy() {
    for (body, expected) in [
        ("always @(*) y = a;", "2:1: `always` is behavioural Verilog … write_blif out.blif' f.v`"),
        ("reg q; always @(posedge c) q <= a;", "2:8: `always @(posedge c)` holds state"),
        ("dff d1 (c, y, a);", "2:1: `dff` holds state"),
        ("half h (a, b, y);", "2:1: `half` is a module"),
        ("assign y = a + b;", "2:14: `+` is behavioural Verilog"),
        ("assign y = {a, b} & {b, c};", "2:12: `{a, b}` is an operand of several bits"),
        ("assign y = {a, b};", "2:8: `y = {a, b}` has sides of different widths"),
        ("assign y = ~a == 0;", "2:12: `~a == 0` has sides of different widths"),
        ("assign y = !(~a | 0);", "2:13: `(~a | 0)` has 32 bits"),
        ("wire signed s = a; assign y = s == 1;", "2:31: `s == 1` has sides of different widths"),
        ("assign y = a ? b : 1'bz;", "2:20: `x` and `z` have no value"),
        ("assign y = 1'bx; not (n, a);", "1:32: `y` is undriven"),
        ("assign y = a[1];", "2:12: `a[1]` is no part of a declared bus"),
        ("bufif1 (y, a, b);", "2:1: `bufif1` needs more values than 0 and 1"),
        ("and (y);", "2:1: this gate has no input"),
        ("and (~y, a, b);", "2:1: an expression stands for a net"),
        ("and (y, a, b)", "3:1: `endmodule` stands where `;` should"),
        ("input d; not (y, d);", "2:7: `d` is not among the module's ports"),
        ("`ifdef FAST", "2:1: ``ifdef` needs a preprocessor"),
        ("/* not (y, a);", "2:1: this is never closed"),
        ("not (y, a); endmodule module other;", "2:23: a second circuit starts here"),
    ] {
        assert_refused("f.v", &verilog_module(body), expected);
    }
    assert_refused("f.v", "module m(a, y); output y;\nendmodule", "1:10: `a` has no direction");
}

#[test]
fn a_netlist_that_is_past_a_limit_is_refused() {
    for (body, expected) in [
        (format!("y = {}", wide_gate("AND", 1_001)), "3:1: this gate has more than 1000 pins"),
        (format!("y = {}", wide_gate("XOR", 200)), "3:5: this gate's form has more than 50000"),
        (repeated_gate("NOT(a)", 100_001), "100003:1: the circuit has more than 100000 gates"),
        (repeated_gate(&wide_gate("XOR", 64), 99), " … more than 300000 operands and marks"),
    ] {
        assert_refused("f.bench", &bench_file(&body), expected);
    }
    assert_refused(
        "f.v",
        "module m(input [10000:0] a);endmodule",
        "1:26: the circuit has more than 10000 inputs",
    );
    assert_refused(
        "f.v",
        &verilog_module("wire [999999:0] w;"),
        "2:6: this is wider than 65536 bits",
    );
    assert_refused(
        "f.v",
        &verilog_module(&format!("assign y = {}a;", "~".repeat(300))),
        "2:268: this nests more",
    );
}

#[test]
fn a_truncated_or_damaged_netlist_causes_no_panic() {
    let verilog = "(* é *) module m(a, \\y[é] ); input [1:0] a; output \\y[é] ; wire é = 1'b1;\n\
        assign #(1) \\y[é]  = a[1] ? {a[0]} : é == 'h1; endmodule";
    let blif = ".model m\n.inputs é \\\n b\n.outputs y\n.names é b y\n1- 1\n.subckt $_NOT_ A=é Y=z";
    for (name, text) in [("f.v", verilog), ("f.blif", blif), ("f.bench", ADDER)] {
        parse_circuit(name, text);
        for (cut, c) in text.char_indices() {
            let head = &text[..cut];
            let tail = &text[cut + c.len_utf8()..];
            for damaged in [head.to_owned(), format!("{head}{tail}"), format!("{head}é{tail}")] {
                if let Err(error) = try_parse_circuit(name, &damaged) {
                    assert!(error.starts_with(name));
                }
            }
        }
    }
}

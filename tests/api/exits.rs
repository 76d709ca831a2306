//! `break`, `continue` and `return` in random nests of blocks, against a plain evaluator.

use fastrand::Rng;

use crate::instance;

/// Every statement works on the entry `total`.
enum Statement {
    Mix(i64),
    /// If `total` is a multiple of this.
    When(i64, Vec<Statement>),
    /// Three rounds.
    Loop(Vec<Statement>),
    /// A block that changes nothing, between these two texts.
    Within(&'static str, Vec<Statement>, &'static str),
    Attempt(Vec<Statement>),
    /// A function of its own, which is called at once.
    Function(Vec<Statement>),
    Exit(Exit),
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Break,
    Continue,
    Return,
    Fail,
}

fn statements(rng: &mut Rng, depth: u32, exits: &[Exit]) -> Vec<Statement> {
    let with = |more: &[Exit]| [exits, more].concat();
    let without_fail = Vec::from_iter(exits.iter().copied().filter(|&exit| exit != Exit::Fail));
    let statement = |_| match rng.u32(if depth == 0 { 0..3 } else { 0..11 }) {
        0 => Statement::Mix(rng.i64(..100).rem_euclid(100)),
        1 | 2 => {
            Statement::When(rng.i64(2..5), vec![Statement::Mix(1), Statement::Exit(exits[rng.usize(..exits.len())])])
        }
        3..=5 => Statement::Loop(statements(rng, depth - 1, &with(&[Exit::Break, Exit::Continue]))),
        6 => {
            Statement::Within("letregion r { quote 0; ref r; let cell", statements(rng, depth - 1, &without_fail), "}")
        }
        7 => Statement::Within("try {", statements(rng, depth - 1, &without_fail), "} catch _ { trap \"caught\" }"),
        8 => Statement::Within("{ quote 1; let unused", statements(rng, depth - 1, exits), "}"),
        9 => Statement::Attempt(statements(rng, depth - 1, &with(&[Exit::Fail]))),
        _ => Statement::Function(statements(rng, depth - 1, &[Exit::Return])),
    };
    (0..3).map(statement).collect()
}

/// The result is a tuple, which needs a holder, or an `int`, which does not.
fn function(body: &[Statement], is_tuple: bool) -> String {
    let (ty, result) = if is_tuple { ("(int * int)", "fetch total; dup; tuple 2") } else { ("int", "fetch total") };
    format!("(total: int) -> {ty} {{\n{}{result} }}\n", text(body, result))
}

fn text(statements: &[Statement], result: &str) -> String {
    let one = |statement: &Statement| match statement {
        Statement::Mix(n) => {
            format!("fetch total; fetch factor; mul; quote {n}; add; quote 1000003; rem; assign total")
        }
        Statement::When(n, body) => {
            format!("fetch total; quote {n}; rem; quote 0; eq; cond {{ {} }}", text(body, result))
        }
        Statement::Loop(body) => format!(
            "{{ quote 3; let left; while {{ fetch left; quote 1; sub; dup; assign left; quote 0; ge }} do {{ {} }} }}",
            text(body, result)
        ),
        Statement::Within(open, body, close) => format!("{open}\n{}{close}", text(body, result)),
        Statement::Attempt(body) => format!("attempt {{ {} }} else {{ }}", text(body, result)),
        Statement::Function(body) => format!("func {}fetch total; app; field 1; assign total", function(body, true)),
        Statement::Exit(Exit::Break) => "break".into(),
        Statement::Exit(Exit::Continue) => "continue".into(),
        Statement::Exit(Exit::Fail) => "fail".into(),
        Statement::Exit(Exit::Return) => format!("{result}; return"),
    };
    statements.iter().map(|statement| one(statement) + "\n").collect()
}

fn evaluate(statements: &[Statement], total: &mut i64) -> Result<(), Exit> {
    let landing = |ended: Result<(), Exit>, exit| if ended == Err(exit) { Ok(()) } else { ended };
    statements.iter().try_for_each(|statement| match statement {
        Statement::Mix(n) => {
            *total = (*total * 31 + n) % 1000003;
            Ok(())
        }
        Statement::When(n, _) if *total % n != 0 => Ok(()),
        Statement::When(_, body) | Statement::Within(_, body, _) => evaluate(body, total),
        Statement::Loop(body) => {
            landing((0..3).try_for_each(|_| landing(evaluate(body, total), Exit::Continue)), Exit::Break)
        }
        Statement::Attempt(body) => landing(evaluate(body, total), Exit::Fail),
        Statement::Function(body) => landing(evaluate(body, total), Exit::Return),
        Statement::Exit(exit) => Err(*exit),
    })
}

#[test]
fn an_exit_goes_where_it_does_in_other_languages() {
    for seed in 0..100 {
        let body = statements(&mut Rng::with_seed(seed), 4, &[Exit::Return]);
        let source = format!("quote 31; let factor\nexport func f{}", function(&body, false));
        let mut instance = instance(&source);
        let f = instance.func::<i64, i64>("f").unwrap();
        for start in 0..20 {
            let mut expected = start;
            let _ = evaluate(&body, &mut expected);
            assert_eq!(f.call(&mut instance, start).unwrap(), expected, "from {start} in\n{source}");
        }
    }
}

#[test]
fn a_call_at_the_end_of_a_function_is_a_tail_call_whatever_its_arity() {
    let mut instance = crate::linker_with(|config| config.memory = 1 << 20)
        .instantiate(
            &crate::module(
                "export func f(n: int, a: int, b: int) -> int {
                   fetch n; quote 0; eq; cond { fetch a; return }
                   fetch n; quote 1; sub; fetch b; fetch a; call f
                 }",
            ),
            (),
        )
        .unwrap();
    let f = instance.func::<(i64, i64, i64), i64>("f").unwrap();
    assert_eq!(f.call(&mut instance, (200_001, 1, 2)).unwrap(), 2);
}

//! Seeded programs and formulas.
//!
//! A program is a series of episodes, each of which would work on its own. Wildcards, branches, late
//! receives and late waits then let the episodes interfere.

use fastrand::Rng;

use crate::subject::Subject;

/// One rank's statements. Every call has its own index into `in`, `out`, `req` and `st`.
#[derive(Default)]
struct Script {
    lines: Vec<String>,
    calls: usize,
    /// The requests that nobody has waited for.
    open: Vec<usize>,
    /// Expressions whose values the rank has learnt.
    known: Vec<String>,
}

pub struct Generator {
    rng: Rng,
    scripts: Vec<Script>,
    /// In percent.
    wildcards: u32,
    /// Whether it keeps to what Algorithm 4 covers.
    straight: bool,
    /// Sender, receiver and tag of the messages that the program is meant to have.
    envelopes: Vec<(usize, usize, usize)>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let scripts =
            (0..rng.choice([2, 3, 3, 3, 4]).unwrap()).map(|_| Script::default()).collect();
        let (wildcards, straight) = (rng.choice([20, 50, 90]).unwrap(), rng.u32(..3) == 0);
        Self { rng, scripts, wildcards, straight, envelopes: Vec::new() }
    }

    fn percent(&mut self, chance: u32) -> bool {
        self.rng.u32(..100) < chance
    }

    /// As `percent`, for what a single path cannot have.
    fn fancy(&mut self, chance: u32) -> bool {
        !self.straight && self.percent(chance)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn ranks(&mut self) -> Vec<usize> {
        let mut ranks: Vec<usize> = (0..self.scripts.len()).collect();
        self.rng.shuffle(&mut ranks);
        ranks
    }

    fn call(&mut self, rank: usize) -> usize {
        self.scripts[rank].calls += 1;
        self.scripts[rank].calls - 1
    }

    fn say(&mut self, rank: usize, line: String) {
        self.scripts[rank].lines.push(line);
    }

    /// A constant, or something that the rank has learnt.
    fn value(&mut self, rank: usize) -> String {
        match self.rng.choice(self.scripts[rank].known.clone()) {
            Some(known) if self.percent(50) => known,
            _ => self.rng.u32(..3).to_string(),
        }
    }

    /// Says `usual`, or lets something that the rank has learnt choose between that and `other`.
    fn say_either(&mut self, rank: usize, usual: String, other: String) {
        let line = match self.rng.choice(self.scripts[rank].known.clone()) {
            Some(known) if self.fancy(40) => {
                format!("if ({known} == {}) {{ {other} }}\nelse {{ {usual} }}", self.rng.u32(..3))
            }
            _ => usual,
        };
        self.say(rank, line);
    }

    /// With `failures`, ranks may also fail an assertion or break an assumption.
    pub fn program(&mut self, failures: bool) -> Subject {
        if self.fancy(50) {
            let rank = self.ranks()[0];
            let k = self.call(rank);
            self.say(rank, format!("in[{k}] = mpisv_range(0, 2, \"x\");"));
            self.scripts[rank].known.push(format!("in[{k}]"));
        }
        let (mut farms, mut sent) = (1, Vec::new());
        for _ in 0..self.rng.u32(2..6) {
            match self.rng.u32(..12) {
                0 | 1 => self.collective(),
                2 if farms > 0 && !self.straight && self.scripts.len() > 2 => {
                    farms -= 1;
                    self.farm();
                }
                _ => sent.push(self.send()),
            }
            if self.percent(55) {
                self.deliver(&mut sent);
            }
            let rank = self.ranks()[0];
            self.wait(rank);
            if failures && self.fancy(10) {
                let (check, value) = (self.pick(&["assert", "mpisv_assume"]), self.value(rank));
                if value.len() > 1 {
                    self.say(rank, format!("{check}({value} != 1);"));
                }
            }
        }
        self.deliver(&mut sent);
        for rank in 0..self.scripts.len() {
            while !self.scripts[rank].open.is_empty() {
                self.wait(rank);
            }
        }
        Subject::new(&self.scripts.iter().map(|s| s.lines.join("\n")).collect::<Vec<_>>())
    }

    fn send(&mut self) -> (usize, usize, usize) {
        let (ranks, tag) = (self.ranks(), self.pick(&[0, 0, 1]));
        let reuse = self.envelopes.last().copied().filter(|_| self.rng.u32(..3) == 0);
        let receiver = reuse.map_or(ranks[0], |(_, receiver, _)| receiver);
        let sender = if ranks[1] == receiver { ranks[0] } else { ranks[1] };
        self.envelopes.push((sender, receiver, tag));
        let (k, value, blocks) = (self.call(sender), self.value(sender), self.percent(55));
        let send = |mode: &str| {
            let (name, request) = match blocks {
                true => (format!("S{}", &mode[1..]), String::new()),
                false => (format!("I{mode}"), format!(", &req[{k}]")),
            };
            format!("MPI_{name}(&out[{k}], 1, MPI_INT, {receiver}, {tag}, W{request});")
        };
        self.say(sender, format!("out[{k}] = {value};"));
        let usual = self.pick(&["send", "send", "send", "ssend"]);
        self.say_either(sender, send(usual), send("ssend"));
        self.scripts[sender].open.extend((!blocks).then_some(k));
        (sender, receiver, tag)
    }

    /// Receives the messages that have been sent, in any order.
    fn deliver(&mut self, sent: &mut Vec<(usize, usize, usize)>) {
        self.rng.shuffle(sent);
        sent.drain(..).for_each(|(sender, receiver, tag)| self.receive(receiver, sender, tag));
    }

    fn receive(&mut self, rank: usize, sender: usize, tag: usize) {
        let k = self.call(rank);
        let (named, any) = (sender.to_string(), "ANY".to_owned());
        let (source, other) =
            if self.percent(self.wildcards) { (any, named) } else { (named, any) };
        let tag = if self.percent(30) { "MPI_ANY_TAG".to_owned() } else { tag.to_string() };
        let (envelope, buffer) = (format!("{source}, {tag}, W"), format!("&in[{k}], 1, MPI_INT"));
        let probed = format!("MPI_Recv({buffer}, st[{k}].MPI_SOURCE, {tag}, W, &st[{k}]);");
        let poll = format!("MPI_Iprobe({envelope}, &out[{k}], &st[{k}]);");
        if self.fancy(20) {
            let line = match self.rng.u32(..4) {
                0 => format!("MPI_Probe({envelope}, &st[{k}]);\n{probed}"),
                1 => format!("while (!out[{k}]) {poll}\n{probed}"),
                2 => format!("{poll}\nif (!out[{k}]) st[{k}].MPI_SOURCE = {sender};\n{probed}"),
                _ => format!(
                    "MPI_Mprobe({envelope}, &message, &st[{k}]);\n\
                     MPI_Mrecv({buffer}, &message, &st[{k}]);"
                ),
            };
            self.say(rank, line);
        } else if self.percent(45) {
            let receive = |source| format!("MPI_Irecv({buffer}, {source}, {tag}, W, &req[{k}]);");
            self.say_either(rank, receive(source), receive(other));
            return self.scripts[rank].open.push(k);
        } else {
            let receive = |source| format!("MPI_Recv({buffer}, {source}, {tag}, W, &st[{k}]);");
            self.say_either(rank, receive(source), receive(other));
        }
        self.scripts[rank].known.extend([format!("in[{k}]"), format!("st[{k}].MPI_SOURCE")]);
    }

    fn wait(&mut self, rank: usize) {
        self.rng.shuffle(&mut self.scripts[rank].open);
        let Some(a) = self.scripts[rank].open.pop() else { return };
        let k = self.call(rank);
        let test = format!("MPI_Test(&req[{a}], &in[{k}], MPI_STATUS_IGNORE);");
        let wait = format!("MPI_Wait(&req[{a}], MPI_STATUS_IGNORE);");
        let second = if self.percent(50) { self.scripts[rank].open.pop() } else { None };
        let line = if let Some(b) = second {
            let first = match self.rng.u32(..4) {
                _ if self.straight => String::new(),
                0 => String::new(),
                1 => format!("MPI_Waitsome(2, two, &in[{k}], which, MPI_STATUSES_IGNORE);\n"),
                2 => format!("MPI_Testany(2, two, which, &in[{k}], MPI_STATUS_IGNORE);\n"),
                _ => format!("MPI_Waitany(2, two, &in[{k}], MPI_STATUS_IGNORE);\n"),
            };
            let all = "MPI_Waitall(2, two, MPI_STATUSES_IGNORE);";
            format!("two[0] = req[{a}]; two[1] = req[{b}];\n{first}{all}")
        } else if self.fancy(20) {
            format!("{test}\n{wait}")
        } else if self.fancy(15) {
            format!("while (!in[{k}]) {test}")
        } else {
            wait
        };
        self.say(rank, line);
        self.scripts[rank].known.extend([format!("in[{a}]"), format!("in[{k}]")]);
    }

    fn collective(&mut self) {
        let root = self.ranks()[0];
        let name = self.pick(&["Barrier", "Bcast", "Bcast", "Reduce", "Allreduce", "Scan"]);
        let blocks = self.percent(70);
        for rank in 0..self.scripts.len() {
            let (k, value) = (self.call(rank), self.value(rank));
            let sum = format!("&out[{k}], &in[{k}], 1, MPI_INT, MPI_MAX");
            let arguments = match name {
                "Barrier" => "W".to_owned(),
                "Bcast" => format!("&in[{k}], 1, MPI_INT, {root}, W"),
                "Reduce" => format!("{sum}, {root}, W"),
                _ => format!("{sum}, W"),
            };
            self.say(rank, format!("in[{k}] = out[{k}] = {value};"));
            if blocks {
                self.say(rank, format!("MPI_{name}({arguments});"));
                self.scripts[rank].known.push(format!("in[{k}]"));
            } else {
                self.say(rank, format!("MPI_I{}({arguments}, &req[{k}]);", name.to_lowercase()));
                self.scripts[rank].open.push(k);
            }
        }
    }

    /// Two workers ask a master for jobs until it says no, so their automata have cycles.
    fn farm(&mut self) {
        let (ranks, jobs) = (self.ranks(), self.rng.u32(1..3));
        let (master, k) = (ranks[0], self.call(ranks[0]));
        self.say(
            master,
            format!(
                "for (int asked = 0; asked < {jobs} + 2; asked++) {{
                 MPI_Recv(&in[{k}], 1, MPI_INT, ANY, 2, W, &st[{k}]);
                 out[{k}] = asked < {jobs};
                 MPI_Send(&out[{k}], 1, MPI_INT, st[{k}].MPI_SOURCE, 3, W); }}"
            ),
        );
        for &worker in &ranks[1..3] {
            let k = self.call(worker);
            self.envelopes.extend([(worker, master, 2), (master, worker, 3)]);
            self.say(
                worker,
                format!(
                    "do {{ MPI_Send(&out[{k}], 1, MPI_INT, {master}, 2, W);
                     MPI_Recv(&in[{k}], 1, MPI_INT, {master}, 3, W, &st[{k}]); }} while (in[{k}]);"
                ),
            );
        }
    }

    fn atom(&mut self) -> String {
        let (sender, receiver, tag) = self.rng.choice(self.envelopes.clone()).unwrap_or((0, 1, 0));
        let [sender, receiver] = [sender, receiver]
            .map(|rank| if self.percent(12) { "*".to_owned() } else { rank.to_string() });
        let tag = if self.percent(30) { format!(",tag={tag}") } else { String::new() };
        match self.percent(50) {
            true => format!("send({sender},{receiver}{tag})"),
            false => format!("recv({receiver},{sender}{tag})"),
        }
    }

    /// A formula about the latest program: a pattern that users write, or any.
    pub fn formula(&mut self) -> String {
        let (a, b, c) = (self.atom(), self.atom(), self.atom());
        match self.rng.u32(..12) {
            0 | 1 => format!("!{a} U {b}"),
            2 => format!("G({a} -> F {b})"),
            3 => format!("G({a} -> G !{b})"),
            4 => format!("G({a} -> X({c} R !{b}))"),
            5 => format!("G({a} -> X !{b})"),
            _ => self.subformula(3),
        }
    }

    fn subformula(&mut self, depth: u32) -> String {
        let operator = self.pick(&["!", "X", "F", "G", "F", "G", "&&", "||", "->", "U", "R", "U"]);
        if depth == 0 || depth < 3 && self.percent(30) {
            return format!("{}{}", self.pick(&["", "!"]), self.atom());
        }

        let left = self.subformula(depth - 1);
        match operator {
            "!" | "X" | "F" | "G" => format!("{operator} {left}"),
            _ => format!("({left} {operator} {})", self.subformula(depth - 1)),
        }
    }
}

//! The exact text of exports. `docs/export.md` says how to review a change.

use csp::Buffering;
use mpisv_pat_bridge::export::Language;
use mpisv_pat_bridge::ltl::Property;

use crate::reader::Reader;
use crate::subject::{BUFFERINGS, Subject};

/// The CSP#, which has to be the same twice over and to give our verdict.
fn cspsharp(subject: &Subject, buffering: Buffering) -> String {
    let text = subject.export(buffering, Language::CspSharp, None).unwrap();
    assert_eq!(subject.export(buffering, Language::CspSharp, None).unwrap(), text);
    assert_eq!(
        Reader::new(&text).unwrap().deadlock(),
        subject.deadlocks(buffering).into(),
        "{text}"
    );
    text
}

#[test]
fn the_papers_motivating_example() {
    let send = "MPI_Send(out, 1, MPI_INT, 1, 0, W);";
    let receiver = "char x; mpisv_symbolic(&x, 1, \"x\");
        if (x != 'a') MPI_Recv(in, 1, MPI_INT, 0, 0, W, st);
        else MPI_Irecv(in, 1, MPI_INT, ANY, 0, W, req);
        MPI_Recv(in + 1, 1, MPI_INT, 3, 0, W, st);";
    insta::assert_snapshot!(cspsharp(
        &Subject::new(&[send, receiver, send, send]),
        Buffering::Infinite
    ));
}

#[test]
fn the_papers_example_of_matching() {
    let (send, barrier) = ("MPI_Isend(out, 1, MPI_INT, 1, 0, W, req);\n", "MPI_Barrier(W);\n");
    let (receive, wait) = ("MPI_Irecv(in, 1, MPI_INT, ANY, 0, W, req);\n", "MPI_Wait(req, st);");
    let bodies = [[send, barrier, wait], [receive, barrier, wait], [barrier, send, wait]];
    let text = cspsharp(&Subject::new(&bodies.map(|body| body.concat())), Buffering::Infinite);
    let code: String = text.lines().filter_map(|line| line.split("//").next()).collect();
    let code = code.replace(' ', "");
    // Section 4.2 calls them CP0, CP1 and CP2. An event alone is `e -> Skip` in CSP#.
    let shapes = [
        "Rank0()=c_0_0!0->Skip;e_barrier_0->Skip;Skip;",
        "Rank1()=((c_0_0?x->Skip[]c_2_1?x->Skip);e_wait_1_0->Skip)||(e_barrier_0->Skip;e_wait_1_0->Skip;Skip);",
        "Rank2()=e_barrier_0->Skip;c_2_1!0->Skip;Skip;",
        "System()=Rank0()||Rank1()||Rank2();",
    ];
    assert!(code.contains(&shapes.concat()), "{text}");
    insta::assert_snapshot!(text);
}

#[test]
fn a_barrier_and_the_order_narrow_the_channels() {
    let (send, barrier) = ("MPI_Send(out, 1, MPI_INT, 1, 0, W);\n", "MPI_Barrier(W);\n");
    let receive = "MPI_Recv(in, 1, MPI_INT, ANY, 0, W, st);\n";
    let other = [barrier, send].concat();
    let bodies =
        [[send, send, barrier].concat(), [receive, receive, barrier, receive].concat(), other];
    let text = cspsharp(&Subject::new(&bodies), Buffering::Infinite);
    assert_eq!((text.matches("?x").count(), text.matches("[]").count()), (3, 0), "{text}");
}

fn farm() -> Subject {
    let master = "for (int asked = 0; asked < 3; asked++) {
        MPI_Recv(in, 1, MPI_INT, ANY, 0, W, st);
        MPI_Send(out, 1, MPI_INT, st->MPI_SOURCE, asked < 1, W); }";
    let worker = "do { MPI_Send(out, 1, MPI_INT, 0, 0, W);
        MPI_Recv(in, 1, MPI_INT, 0, MPI_ANY_TAG, W, st); } while (st->MPI_TAG);";
    Subject::new(&[master, worker, worker])
}

#[test]
fn a_master_and_its_workers() {
    insta::assert_snapshot!(cspsharp(&farm(), Buffering::Any));
}

#[test]
fn promela_with_a_claim() {
    let property = Property::parse("G(recv(0,1) -> X send(0,1))").unwrap();
    insta::assert_snapshot!(
        farm().export(Buffering::Zero, Language::Promela, Some(&property)).unwrap()
    );
}

/// A snapshot for each name: the program under every buffering, with equal texts given once.
fn operations(cases: &[(&str, [&str; 2])]) {
    for (name, bodies) in cases {
        let subject = Subject::new(bodies);
        let mut texts: Vec<(String, String)> = Vec::new();
        for buffering in BUFFERINGS.into_iter().chain([Buffering::Bytes(3), Buffering::Bytes(4)]) {
            let text = cspsharp(&subject, buffering);
            let (heading, body) = text.split_at(text.find('\n').unwrap() + 1);
            match texts.iter_mut().find(|(_, known)| known == body) {
                Some((headings, _)) => *headings += heading,
                None => texts.push((heading.to_owned(), body.to_owned())),
            }
        }
        let texts: Vec<String> =
            texts.into_iter().map(|(headings, body)| headings + &body).collect();
        insta::assert_snapshot!(*name, texts.join("\n"), "each buffering");
    }
}

#[test]
fn each_send() {
    let receive = "MPI_Recv(in, 1, MPI_INT, 0, 0, W, st);";
    let later = "MPI_Isend(out, 1, MPI_INT, 1, 0, W, req); MPI_Barrier(W); MPI_Wait(req, st);";
    let (synchronous, meets) =
        (later.replace("Isend", "Issend"), format!("MPI_Barrier(W); {receive}"));
    let buffered = "static char room[999]; MPI_Buffer_attach(room, 999);
        MPI_Bsend(out, 1, MPI_INT, 1, 0, W);";
    let exchange = "MPI_Sendrecv(out, 1, MPI_INT, !rank, 0, in, 1, MPI_INT, !rank, 0, W, st);";
    operations(&[
        ("send", ["MPI_Send(out, 1, MPI_INT, 1, 0, W);", receive]),
        ("ssend", ["MPI_Ssend(out, 1, MPI_INT, 1, 0, W);", receive]),
        ("bsend", [buffered, receive]),
        ("isend", [later, &meets]),
        ("issend", [&synchronous, &meets]),
        ("sendrecv", [exchange, exchange]),
    ]);
}

#[test]
fn each_way_to_receive() {
    let send = "MPI_Send(out, 1, MPI_INT, 1, 0, W);";
    let (twice, receive) = (send.repeat(2), "MPI_Recv(in, 1, MPI_INT, 0, 0, W, st);");
    let first = "MPI_Irecv(in, 1, MPI_INT, ANY, 0, W, req);\n";
    let both = format!("{first}MPI_Irecv(in + 1, 1, MPI_INT, 0, 0, W, req + 1);\n");
    let all = "MPI_Waitall(2, req, st);";
    operations(&[
        ("waitall", [&twice, &format!("{both}{all}")]),
        ("waitany", [&twice, &format!("{both}MPI_Waitany(2, req, which, st);\n{all}")]),
        ("test", [send, &format!("{first}while (!in[1]) MPI_Test(req, in + 1, st);")]),
        ("probe", [send, &format!("MPI_Probe(ANY, 0, W, st);\n{receive}")]),
        ("iprobe", [send, &format!("MPI_Iprobe(ANY, 0, W, in + 1, st);\n{receive}")]),
    ]);
}

#[test]
fn each_shape_of_collective() {
    operations(&[
        ("barrier", ["MPI_Barrier(W);"; 2]),
        ("bcast", ["MPI_Bcast(in, 1, MPI_INT, 0, W);"; 2]),
        ("reduce", ["MPI_Reduce(out, in, 1, MPI_INT, MPI_SUM, 0, W);"; 2]),
        ("allreduce", ["MPI_Allreduce(out, in, 1, MPI_INT, MPI_SUM, W);"; 2]),
        (
            "ibarrier",
            ["MPI_Ibarrier(W, req); MPI_Bcast(in, 1, MPI_INT, 1, W); MPI_Wait(req, st);"; 2],
        ),
    ]);
}

//! Each kind of guard matters: without it, the other checkers no longer agree with ours.

use csp::Buffering;
use mpisv_pat_bridge::export::Language;
use regex_lite::Regex;

use crate::reader::Reader;
use crate::spin::{self, Verdict};
use crate::subject::Subject;

/// Makes true whatever matches a pattern in each export of a program.
#[track_caller]
fn check(bodies: &[String], buffering: Buffering, [in_cspsharp, in_promela]: [&str; 2]) {
    let subject = Subject::new(bodies);
    let ours = Verdict::from(subject.deadlocks(buffering));
    let read: fn(&str) -> Verdict = |text| Reader::new(text).unwrap().deadlock();
    let checkers =
        [(Language::CspSharp, in_cspsharp, read), (Language::Promela, in_promela, spin::check)];
    for (language, guard, checker) in checkers {
        let text = subject.export(buffering, language, None).unwrap();
        assert_eq!(checker(&text), ours, "{text}");
        let broken = Regex::new(guard).unwrap().replace_all(&text, "true");
        assert_ne!(checker(&broken), ours, "{broken}");
    }
}

fn send(dest: u32, tag: u32) -> String {
    format!("MPI_Send(out, 1, MPI_INT, {dest}, {tag}, W);\n")
}

fn receive(source: &str, tag: &str) -> String {
    format!("MPI_Recv(in, 1, MPI_INT, {source}, {tag}, W, st);\n")
}

#[test]
fn a_send_may_stay_unbuffered() {
    let bodies = [send(1, 0) + &receive("1", "0"), send(0, 0) + &receive("0", "0")];
    check(&bodies, Buffering::Any, ["v_buffering == 1"; 2]);
}

#[test]
fn a_receive_does_not_overtake_an_earlier_one() {
    // If the second receive took rank 1's first message, the wildcard would take rank 2's.
    let receiver = [
        "MPI_Irecv(in + 1, 1, MPI_INT, ANY, 0, W, req);\n".to_owned(),
        receive("1", "MPI_ANY_TAG"),
        send(2, 0),
        receive("2", "0"),
        "MPI_Wait(req, st);".to_owned(),
    ];
    let guards = [r"v_matched_\w+ == 1", r"v_got_\w+ != 0"];
    let bodies = [receiver.concat(), send(0, 0) + &send(0, 1), receive("0", "0") + &send(0, 0)];
    check(&bodies, Buffering::Infinite, guards);
}

#[test]
fn a_message_does_not_overtake_an_earlier_one() {
    let receiver =
        [receive("ANY", "0"), send(1, 0), receive("1", "MPI_ANY_TAG"), receive("1", "1")];
    let bodies = [receiver.concat(), receive("0", "0") + &send(0, 0) + &send(0, 1), send(0, 0)];
    let subject = Subject::new(&bodies);
    assert!(!subject.deadlocks(Buffering::Infinite));
    let text = subject.export(Buffering::Infinite, Language::CspSharp, None).unwrap();
    let broken = Regex::new(r"call\(cempty, \w+\)").unwrap().replace_all(&text, "true");
    assert_eq!(Reader::new(&text).unwrap().deadlock(), Verdict::Holds);
    assert_ne!(Reader::new(&broken).unwrap().deadlock(), Verdict::Holds);
}

#[test]
fn a_broadcast_waits_for_its_root() {
    let broadcast = "MPI_Bcast(in, 1, MPI_INT, 0, W);\n";
    let bodies = [
        receive("ANY", "0") + broadcast + &receive("1", "0"),
        broadcast.to_owned() + &send(0, 0),
        send(0, 0) + broadcast,
    ];
    let guards = [r"v_entered_\w+ == 1", r"v_lead_\w+ <= \w+"];
    check(&bodies, Buffering::Infinite, guards);
}

#[test]
fn ranks_agree_on_a_shared_input() {
    let broadcast = "MPI_Bcast(in + 1, 1, MPI_INT, 0, W);\nif (in[1] > 4) ";
    let root = format!("in[1] = mpisv_range(0, 9, \"x\");\n{broadcast}{}", send(1, 0));
    let other = broadcast.to_owned() + &receive("0", "0");
    check(&[root, other], Buffering::Zero, [r"v_known_\w+ == 0"; 2]);
}

#[test]
fn what_cannot_be_exact_is_refused() {
    let refusal = |body: &str| {
        let subject = Subject::new(&[body, &send(0, 0)]);
        subject.export(Buffering::Any, Language::Promela, None).unwrap_err().to_string()
    };
    let posted = "MPI_Irecv(in, 1, MPI_INT, 1, 0, W, req);";
    let cases = [
        (format!("{posted} MPI_Cancel(req); MPI_Wait(req, st);"), "cancels the `MPI_Irecv`"),
        (format!("{posted} MPI_Request_free(req);"), "frees the request of the `MPI_Irecv`"),
        (
            format!("{posted} for (int i = 0; i < 1e6 && !in[1]; i++) MPI_Test(req, in + 1, st);"),
            "repeats `MPI_Test`",
        ),
        ("MPI_Message m; MPI_Mprobe(1, 0, W, &m, st); MPI_Iprobe(1, 1, W, in, st); MPI_Mrecv(in, 1, MPI_INT, &m, st);".to_owned(), "does not receive at once"),
("MPI_Recv(in, 0, MPI_INT, 1, 0, W, st);".to_owned(), "error[truncation]"),
        ("void elsewhere(void); elsewhere();".to_owned(), "`elsewhere`"),
    ];
    for (body, reason) in cases {
        let refusal = refusal(&body);
        assert!(refusal.contains(reason), "{refusal}");
    }
}

//! Fortran: our runtime against flang's, the order of modules, and builds with `mpisvfort`.

use std::process::Command;

use libtest_mimic::Trial;

use crate::product::{Folder, Run};

/// In `crates/cli/tests/programs/fortran/`. Each prints what seeded operations give.
const SEEDED: [&str; 5] = ["arrays", "files", "formats", "objects", "reading"];

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![
        files_compile_in_the_order_of_their_modules,
        the_cache_sees_an_included_file_change,
        a_missing_or_wrong_flang,
        make,
        cmake,
        configure,
    ];
    for name in SEEDED {
        trials.push(crate::trial(&format!("fortran::{name}_as_in_flang"), || compare(name)));
    }
    trials
}

fn shell(folder: &Folder, script: &str) -> Run {
    Run::of(folder.prepare(Command::new("sh").args(["-ec", script])))
}

/// `mpisvfort` links flang's own runtime, which a native run of the same file then uses.
/// `MPISV_FUZZ_CASES` says how many rounds there are.
fn compare(name: &str) {
    let rounds = std::env::var("MPISV_FUZZ_CASES").unwrap_or_else(|_| "200".to_owned());
    let [source, seeded] = [&format!("{name}.F90"), "seeded.h"]
        .map(|file| format!("crates/cli/tests/programs/fortran/{file}"));
    let folder = Folder::with(&[&source, &seeded]);
    shell(&folder, &format!("mpisvfort -DSEED=1 -DROUNDS={rounds} {name}.F90")).expect(0, "");
    // Only a violation comes with a run, and with its output.
    let report =
        folder.run("verify a.out -n 1 --show-output --format json").expect(1, "the end").json();
    let lines = report["findings"][0]["witness"]["output"].as_array().unwrap();
    let ours: Vec<&str> = lines.iter().map(|line| line["line"].as_str().unwrap()).collect();
    let native = shell(&folder, "./a.out").stdout;
    let theirs: Vec<&str> = native.split_terminator('\n').collect();
    if let Some((ours, theirs)) = ours.iter().zip(&theirs).find(|(ours, theirs)| ours != theirs) {
        panic!("mpisv: {ours}\nflang: {theirs}");
    }
    assert_eq!(ours.len(), theirs.len());
}

/// Fortran calls C, which receives first on both ranks if `FAULT` is defined.
fn project() -> Folder {
    let folder = Folder::with(&[]);
    folder.write("src/size.h", "integer, parameter :: ranks = 2\n");
    folder.write("src/world.f90", "module world\nuse mpi\ninclude 'size.h'\nend module\n");
    folder.write(
        "src/halo.f90",
        "module halo
  use world
  interface
    subroutine exchange(rank, comm) bind(c)
      integer, value :: rank, comm
    end
  end interface
end module
",
    );
    folder.write(
        "src/main.F90",
        "use halo
call MPI_Init(ierr)
call MPI_Comm_rank(MPI_COMM_WORLD, me, ierr)
if (me >= ranks) error stop
call exchange(me, MPI_COMM_WORLD)
call MPI_Finalize(ierr)
end
",
    );
    folder.write(
        "src/exchange.c",
        "#include <mpi.h>
void exchange(int rank, MPI_Fint comm) {
#ifndef FAULT
  if (rank == 0) MPI_Send(&rank, 1, MPI_INT, 1, 0, MPI_Comm_f2c(comm)); else
#endif
  MPI_Recv(&rank, 1, MPI_INT, 1 - rank, 0, MPI_Comm_f2c(comm), MPI_STATUS_IGNORE);
}
",
    );
    folder
}

const VERIFY: &str = "verify src/main.F90 src/halo.f90 src/exchange.c src/world.f90 -n 2";

fn files_compile_in_the_order_of_their_modules() {
    let folder = project();
    folder.write("world.mod", "left by another compiler");
    folder.run(VERIFY).expect(0, "verified");
    folder.run(&format!("{VERIFY} -DFAULT")).expect(1, "src/main.F90:5");
    assert!(!folder.path().join("halo.mod").exists());
    std::fs::remove_file(folder.path().join("world.mod")).unwrap();
    folder.run("verify src/main.F90 src/halo.f90 -n 2").expect(2, "module 'world'");
    // A macro hides the order from the scan.
    folder.write("hidden.F90", "use NAME\nif (ranks /= 2) error stop\nend\n");
    folder.run("verify hidden.F90 src/world.f90 -DNAME=world -n 1").expect(0, "verified");
}

fn the_cache_sees_an_included_file_change() {
    let folder = project();
    folder.run(VERIFY).expect(0, "verified");
    folder.write("src/size.h", "integer, parameter :: ranks = 1\n");
    folder.run(VERIFY).expect(1, "error stop");
}

fn a_missing_or_wrong_flang() {
    let folder = project();
    let verify = |flang| shell(&folder, &format!("MPISV_FLANG={flang} mpisv {VERIFY}"));
    verify("./nothing").expect(2, "was not found").expect(2, "apt install flang-19");
    verify("make").expect(2, "is not flang 19");
}

fn make() {
    let folder = project();
    folder.write(
        "Makefile",
        "FFLAGS = -O3 -ffree-line-length-none -fallow-argument-mismatch -J modules
solver: world.o halo.o exchange.o
\t$(FC) $(FFLAGS) src/main.F90 $^ -o $@
%.o: src/%.f90
\tmkdir -p modules && $(FC) $(FFLAGS) -c $<
%.o: src/%.c
\t$(CC) -c $<
",
    );
    shell(&folder, "make CC=mpisvcc FC=mpisvfort && ls modules").expect(0, "halo.mod");
    folder.run("verify solver -n 2").expect(0, "verified");
    shell(&folder, "./solver").expect(2, "give it to `mpisv verify`");
}

fn cmake() {
    let folder = project();
    folder.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.16)
project(solver C Fortran)
find_package(MPI REQUIRED)
add_executable(solver src/main.F90 src/halo.f90 src/world.f90 src/exchange.c)
target_compile_definitions(solver PRIVATE FAULT)
target_link_libraries(solver MPI::MPI_Fortran)
",
    );
    let compilers = "-DCMAKE_C_COMPILER=mpisvcc -DCMAKE_Fortran_COMPILER=mpisvfort";
    shell(&folder, &format!("cmake -B verify {compilers} && cmake --build verify"))
        .expect(0, "Found MPI_Fortran");
    folder.run("verify verify/solver -n 2").expect(1, "--> src/exchange.c:6:3");
}

fn configure() {
    let folder = project();
    folder.write(
        "configure.ac",
        "AC_INIT([solver], [1])
AC_PROG_CC
AC_PROG_FC
AC_LANG([Fortran])
AC_CHECK_FUNCS([MPI_Init no_such_routine])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
",
    );
    let sources = "src/world.f90 src/halo.f90 src/main.F90 src/exchange.c";
    folder.write("Makefile.in", format!("solver:\n\t@FC@ @FCFLAGS@ {sources} -o $@\n"));
    shell(&folder, "autoconf && ./configure CC=mpisvcc FC=mpisvfort && make")
        .expect(0, "for MPI_Init... yes")
        .expect(0, "for no_such_routine... no");
    folder.run("verify solver -n 2").expect(0, "verified");
}

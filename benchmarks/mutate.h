/* The two mutation rules of the MPI-SV paper, applied to one receive of an unchanged program:
 *
 *     Recv(i)  becomes  if (x > 10) Recv(*) else Recv(i)
 *     Recv(*)  becomes  if (x > 10) Recv(j) else Recv(*)
 *
 * x is a fresh input at each call. Force this file in with -include, and define:
 *
 *     MUTATE_LINE   any line of the call of MPI_Recv or MPI_Irecv
 *     MUTATE_FILE   as a string, that file's name, or its path as the compiler has it (default: any)
 *     MUTATE_RANK   j (default: 1)
 */
#ifndef MUTATE_H
#define MUTATE_H

#include <mpi.h>
#include <mpisv.h>

#ifndef MUTATE_LINE
#error "define MUTATE_LINE as the line of the receive to mutate"
#endif
#ifndef MUTATE_FILE
#define MUTATE_FILE __FILE__
#endif
#ifndef MUTATE_RANK
#define MUTATE_RANK 1
#endif

/* MPI_PROC_NULL names no sender, so neither rule applies to it. */
static __inline__ int mutate_source(int source) {
  if (source == MPI_PROC_NULL || mpisv_range(0, 100, "x") <= 10) return source;
  if (source == MPI_ANY_SOURCE) return MUTATE_RANK;
  return MPI_ANY_SOURCE;
}

/* __LINE__ is the line on which a macro's use ends. So a call takes two macros: the name alone notes
 * the first line and opens a block, and the arguments give the last line and close it. */
#define MUTATE_OPEN __extension__({ enum { mutate_first_line = __LINE__ };
#define MUTATE_CLOSE(...) MUTATE_ARGUMENTS(__VA_ARGS__); })

/* This is constant, so the other receives compile as if this file were absent. */
#define MUTATE_HERE                                                  \
  (mutate_first_line <= (MUTATE_LINE) && (MUTATE_LINE) <= __LINE__ && \
   (!__builtin_strcmp(__FILE__, MUTATE_FILE) || !__builtin_strcmp(__FILE_NAME__, MUTATE_FILE)))

#define MUTATE_ARGUMENTS(buffer, count, type, source, ...) \
  (buffer, count, type, MUTATE_HERE ? mutate_source(source) : (source), __VA_ARGS__)

#define MPI_Recv MUTATE_OPEN MPI_Recv MUTATE_CLOSE
#define MPI_Irecv MUTATE_OPEN MPI_Irecv MUTATE_CLOSE

#endif

// Every send mode, the waits and tests, probes, persistent requests and cancellation.
// check: -n 2 --deny warnings => verified
// mpich: -n 2
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

static int rank, other;

static void expect(int tag) {
  int got, count;
  MPI_Status status;
  MPI_Recv(&got, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
  MPI_Get_count(&status, MPI_INT, &count);
  assert(got == 7 && count == 1 && status.MPI_SOURCE == 0 && status.MPI_TAG == tag);
}

static void modes(void) {
  int seven = 7, got[3], size;
  char room[3 * (sizeof(int) + MPI_BSEND_OVERHEAD)];
  void *detached;
  MPI_Request r[6];
  if (rank == 1) {
    for (int tag = 0; tag < 9; tag++) expect(tag);
    for (int i = 0; i < 3; i++) MPI_Irecv(&got[i], 1, MPI_INT, 0, i, WORLD, &r[i]);
    MPI_Barrier(WORLD);
    MPI_Waitall(3, r, MPI_STATUSES_IGNORE);
    assert(got[0] + got[1] + got[2] == 21 && r[2] == MPI_REQUEST_NULL);
    return;
  }
  MPI_Buffer_attach(room, sizeof room);
  MPI_Send(&seven, 1, MPI_INT, 1, 0, WORLD);
  MPI_Ssend(&seven, 1, MPI_INT, 1, 1, WORLD);
  MPI_Bsend(&seven, 1, MPI_INT, 1, 2, WORLD);
  MPI_Isend(&seven, 1, MPI_INT, 1, 3, WORLD, &r[0]);
  MPI_Issend(&seven, 1, MPI_INT, 1, 4, WORLD, &r[1]);
  MPI_Ibsend(&seven, 1, MPI_INT, 1, 5, WORLD, &r[2]);
  MPI_Send_init(&seven, 1, MPI_INT, 1, 6, WORLD, &r[3]);
  MPI_Ssend_init(&seven, 1, MPI_INT, 1, 7, WORLD, &r[4]);
  MPI_Bsend_init(&seven, 1, MPI_INT, 1, 8, WORLD, &r[5]);
  for (int i = 3; i < 6; i++) MPI_Start(&r[i]);
  MPI_Waitall(6, r, MPI_STATUSES_IGNORE);
  for (int i = 3; i < 6; i++) MPI_Request_free(&r[i]);
  MPI_Buffer_detach(&detached, &size);
  assert(detached == room && size == sizeof room && r[5] == MPI_REQUEST_NULL);
  MPI_Barrier(WORLD);
  MPI_Rsend(&seven, 1, MPI_INT, 1, 0, WORLD);
  MPI_Irsend(&seven, 1, MPI_INT, 1, 1, WORLD, &r[0]);
  MPI_Rsend_init(&seven, 1, MPI_INT, 1, 2, WORLD, &r[1]);
  MPI_Start(&r[1]);
  MPI_Waitall(2, r, MPI_STATUSES_IGNORE);
  MPI_Request_free(&r[1]);
}

static void exchanges(void) {
  int got = -1, mine = rank;
  MPI_Request request;
  MPI_Status status;
  MPI_Sendrecv(&mine, 1, MPI_INT, other, 0, &got, 1, MPI_INT, other, 0, WORLD, IGNORE);
  assert(got == other);
  MPI_Sendrecv_replace(&got, 1, MPI_INT, other, 0, other, 0, WORLD, IGNORE);
  assert(got == rank);
  MPI_Isendrecv(&mine, 1, MPI_INT, other, 0, &got, 1, MPI_INT, other, 0, WORLD, &request);
  MPI_Wait(&request, IGNORE);
  assert(got == other);
  MPI_Isendrecv_replace(&got, 1, MPI_INT, other, 0, other, 0, WORLD, &request);
  MPI_Wait(&request, IGNORE);
  assert(got == rank && request == MPI_REQUEST_NULL);
  MPI_Recv(&got, 1, MPI_INT, MPI_PROC_NULL, 0, WORLD, &status);
  assert(got == rank && status.MPI_SOURCE == MPI_PROC_NULL && status.MPI_TAG == MPI_ANY_TAG);
}

static void completions(void) {
  int got, mine = rank, flag, index, count, indices[2];
  MPI_Request r[2];
  MPI_Recv_init(&got, 1, MPI_INT, other, 0, WORLD, &r[0]);
  MPI_Send_init(&mine, 1, MPI_INT, other, 0, WORLD, &r[1]);
  for (int way = 0; way < 7; way++) {
    got = -1;
    MPI_Startall(2, r);
    for (int left = 2; left > 0; left -= count) {
      count = 1;
      switch (way) {
      case 0: MPI_Waitany(2, r, &index, IGNORE); break;
      case 1: MPI_Waitsome(2, r, &count, indices, MPI_STATUSES_IGNORE); break;
      case 2: MPI_Test(&r[left - 1], &count, IGNORE); break;
      case 3: MPI_Testany(2, r, &index, &count, IGNORE); break;
      case 4: MPI_Testsome(2, r, &count, indices, MPI_STATUSES_IGNORE); break;
      case 5: MPI_Testall(2, r, &flag, MPI_STATUSES_IGNORE), count = 2 * flag; break;
      default: MPI_Request_get_status(r[left - 1], &count, IGNORE);
      }
    }
    MPI_Waitall(way == 6 ? 2 : 0, r, MPI_STATUSES_IGNORE);
    MPI_Waitany(2, r, &index, IGNORE);
    assert(got == other && index == MPI_UNDEFINED);
  }
  MPI_Request_free(&r[0]);
  MPI_Request_free(&r[1]);
}

static void probes(void) {
  short data[3] = {1, 2, 3}, got[3];
  int flag = 0, count;
  MPI_Count large;
  MPI_Status status;
  MPI_Message message;
  MPI_Request request;
  if (rank == 0) {
    for (MPI_Count length = 1; length <= 3; length++) MPI_Send_c(data, length, MPI_SHORT, 1, 5, WORLD);
    return;
  }
  MPI_Probe(MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
  MPI_Get_count(&status, MPI_INT, &count);
  assert(count == MPI_UNDEFINED && status.MPI_TAG == 5);
  while (!flag) MPI_Iprobe(0, 5, WORLD, &flag, &status);
  MPI_Recv_c(got, 3, MPI_SHORT, 0, 5, WORLD, &status);
  MPI_Get_count_c(&status, MPI_SHORT, &large);
  assert(large == 1);
  MPI_Mprobe(0, 5, WORLD, &message, IGNORE);
  MPI_Mrecv(got, 3, MPI_SHORT, &message, &status);
  MPI_Get_elements(&status, MPI_SHORT, &count);
  assert(count == 2 && got[1] == 2 && message == MPI_MESSAGE_NULL);
  for (flag = 0; !flag;) MPI_Improbe(0, 5, WORLD, &flag, &message, IGNORE);
  MPI_Imrecv(got, 3, MPI_SHORT, &message, &request);
  MPI_Wait(&request, IGNORE);
  assert(got[2] == 3);
}

static void statuses(void) {
  int never, flag, count;
  MPI_Request request;
  MPI_Status status;
  MPI_Irecv(&never, 1, MPI_INT, other, 99, WORLD, &request);
  MPI_Cancel(&request);
  MPI_Wait(&request, &status);
  MPI_Test_cancelled(&status, &flag);
  assert(flag);
  MPI_Status_set_cancelled(&status, 0);
  MPI_Status_set_elements(&status, MPI_INT, 6);
  MPI_Test_cancelled(&status, &flag);
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  assert(!flag && count == 3);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  other = 1 - rank;
  modes();
  exchanges();
  completions();
  probes();
  statuses();
  return MPI_Finalize();
}

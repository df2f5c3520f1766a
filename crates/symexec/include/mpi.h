/* The MPI interface that mpisv verifies programs against. No library stands behind it.
 *
 * Handles are typed pointers, so that the compiler catches swapped arguments. No wildcard is -1 or
 * -2, so that a rank computed as `rank - 1` is caught. */
#ifndef MPI_H
#define MPI_H

#include <stddef.h>
#include <stdint.h>

#define MPI_VERSION 4
#define MPI_SUBVERSION 0

typedef long MPI_Aint;
typedef long long MPI_Offset;
typedef long long MPI_Count;
typedef int MPI_Fint;

typedef struct MPI_Status {
  int MPI_SOURCE;
  int MPI_TAG;
  int MPI_ERROR;
  int mpisv_cancelled;
  MPI_Count mpisv_bytes;
} MPI_Status;

typedef struct mpisv_comm *MPI_Comm;
typedef struct mpisv_datatype *MPI_Datatype;
typedef struct mpisv_op *MPI_Op;
typedef struct mpisv_request *MPI_Request;
typedef struct mpisv_message *MPI_Message;

typedef void MPI_User_function(void *, void *, int *, MPI_Datatype *);

#define MPI_SUCCESS 0
#define MPI_ERR_BUFFER 1
#define MPI_ERR_COUNT 2
#define MPI_ERR_TYPE 3
#define MPI_ERR_TAG 4
#define MPI_ERR_COMM 5
#define MPI_ERR_RANK 6
#define MPI_ERR_REQUEST 7
#define MPI_ERR_ROOT 8
#define MPI_ERR_GROUP 9
#define MPI_ERR_OP 10
#define MPI_ERR_TOPOLOGY 11
#define MPI_ERR_DIMS 12
#define MPI_ERR_ARG 13
#define MPI_ERR_UNKNOWN 14
#define MPI_ERR_TRUNCATE 15
#define MPI_ERR_OTHER 16
#define MPI_ERR_INTERN 17
#define MPI_ERR_PENDING 18
#define MPI_ERR_IN_STATUS 19

#define MPI_ANY_SOURCE (-101)
#define MPI_ANY_TAG (-102)
#define MPI_PROC_NULL (-103)
#define MPI_ROOT (-104)
#define MPI_UNDEFINED (-32766)
#define MPI_BSEND_OVERHEAD 96
#define MPI_THREAD_SINGLE 0
#define MPI_THREAD_FUNNELED 1
#define MPI_THREAD_SERIALIZED 2
#define MPI_THREAD_MULTIPLE 3

#define MPI_BOTTOM ((void *)0)
#define MPI_IN_PLACE ((void *)1)
#define MPI_STATUS_IGNORE ((MPI_Status *)2)
#define MPI_STATUSES_IGNORE ((MPI_Status *)2)

#define MPI_COMM_NULL ((MPI_Comm)0x100)
#define MPI_COMM_WORLD ((MPI_Comm)0x101)
#define MPI_COMM_SELF ((MPI_Comm)0x102)

#define MPI_DATATYPE_NULL ((MPI_Datatype)0x200)
#define MPI_CHAR ((MPI_Datatype)0x201)
#define MPI_SIGNED_CHAR ((MPI_Datatype)0x202)
#define MPI_UNSIGNED_CHAR ((MPI_Datatype)0x203)
#define MPI_BYTE ((MPI_Datatype)0x204)
#define MPI_PACKED ((MPI_Datatype)0x205)
#define MPI_WCHAR ((MPI_Datatype)0x206)
#define MPI_SHORT ((MPI_Datatype)0x207)
#define MPI_UNSIGNED_SHORT ((MPI_Datatype)0x208)
#define MPI_INT ((MPI_Datatype)0x209)
#define MPI_UNSIGNED ((MPI_Datatype)0x20a)
#define MPI_LONG ((MPI_Datatype)0x20b)
#define MPI_UNSIGNED_LONG ((MPI_Datatype)0x20c)
#define MPI_LONG_LONG ((MPI_Datatype)0x20d)
#define MPI_UNSIGNED_LONG_LONG ((MPI_Datatype)0x20e)
#define MPI_FLOAT ((MPI_Datatype)0x20f)
#define MPI_DOUBLE ((MPI_Datatype)0x210)
#define MPI_LONG_DOUBLE ((MPI_Datatype)0x211)
#define MPI_C_BOOL ((MPI_Datatype)0x212)
#define MPI_INT8_T ((MPI_Datatype)0x213)
#define MPI_INT16_T ((MPI_Datatype)0x214)
#define MPI_INT32_T ((MPI_Datatype)0x215)
#define MPI_INT64_T ((MPI_Datatype)0x216)
#define MPI_UINT8_T ((MPI_Datatype)0x217)
#define MPI_UINT16_T ((MPI_Datatype)0x218)
#define MPI_UINT32_T ((MPI_Datatype)0x219)
#define MPI_UINT64_T ((MPI_Datatype)0x21a)
#define MPI_C_FLOAT_COMPLEX ((MPI_Datatype)0x21b)
#define MPI_C_DOUBLE_COMPLEX ((MPI_Datatype)0x21c)
#define MPI_C_LONG_DOUBLE_COMPLEX ((MPI_Datatype)0x21d)
#define MPI_AINT ((MPI_Datatype)0x21e)
#define MPI_OFFSET ((MPI_Datatype)0x21f)
#define MPI_COUNT ((MPI_Datatype)0x220)
#define MPI_INTEGER ((MPI_Datatype)0x221)
#define MPI_REAL ((MPI_Datatype)0x222)
#define MPI_DOUBLE_PRECISION ((MPI_Datatype)0x223)
#define MPI_COMPLEX ((MPI_Datatype)0x224)
#define MPI_DOUBLE_COMPLEX ((MPI_Datatype)0x225)
#define MPI_LOGICAL ((MPI_Datatype)0x226)
#define MPI_CHARACTER ((MPI_Datatype)0x227)
#define MPI_REAL4 ((MPI_Datatype)0x228)
#define MPI_REAL8 ((MPI_Datatype)0x229)
#define MPI_INTEGER4 ((MPI_Datatype)0x22a)
#define MPI_INTEGER8 ((MPI_Datatype)0x22b)
#define MPI_FLOAT_INT ((MPI_Datatype)0x22c)
#define MPI_DOUBLE_INT ((MPI_Datatype)0x22d)
#define MPI_LONG_INT ((MPI_Datatype)0x22e)
#define MPI_2INT ((MPI_Datatype)0x22f)
#define MPI_SHORT_INT ((MPI_Datatype)0x230)
#define MPI_LONG_DOUBLE_INT ((MPI_Datatype)0x231)
#define MPI_LONG_LONG_INT MPI_LONG_LONG
#define MPI_C_COMPLEX MPI_C_FLOAT_COMPLEX

#define MPI_OP_NULL ((MPI_Op)0x300)
#define MPI_MAX ((MPI_Op)0x301)
#define MPI_MIN ((MPI_Op)0x302)
#define MPI_SUM ((MPI_Op)0x303)
#define MPI_PROD ((MPI_Op)0x304)
#define MPI_LAND ((MPI_Op)0x305)
#define MPI_BAND ((MPI_Op)0x306)
#define MPI_LOR ((MPI_Op)0x307)
#define MPI_BOR ((MPI_Op)0x308)
#define MPI_LXOR ((MPI_Op)0x309)
#define MPI_BXOR ((MPI_Op)0x30a)
#define MPI_MAXLOC ((MPI_Op)0x30b)
#define MPI_MINLOC ((MPI_Op)0x30c)
#define MPI_REPLACE ((MPI_Op)0x30d)
#define MPI_NO_OP ((MPI_Op)0x30e)

#define MPI_REQUEST_NULL ((MPI_Request)0x400)
#define MPI_MESSAGE_NULL ((MPI_Message)0x500)
#define MPI_MESSAGE_NO_PROC ((MPI_Message)0x501)

double MPI_Wtime(void);
double MPI_Wtick(void);
int MPI_Init(int *, char ***);
int MPI_Init_thread(int *, char ***, int, int *);
int MPI_Finalize(void);
int MPI_Abort(MPI_Comm, int);
int MPI_Initialized(int *);
int MPI_Finalized(int *);
int MPI_Is_thread_main(int *);
int MPI_Query_thread(int *);
int MPI_Comm_rank(MPI_Comm, int *);
int MPI_Comm_size(MPI_Comm, int *);
int MPI_Send(const void *, int, MPI_Datatype, int, int, MPI_Comm);
int MPI_Isend(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Send_init(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Ssend(const void *, int, MPI_Datatype, int, int, MPI_Comm);
int MPI_Issend(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Ssend_init(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Bsend(const void *, int, MPI_Datatype, int, int, MPI_Comm);
int MPI_Ibsend(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Bsend_init(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Rsend(const void *, int, MPI_Datatype, int, int, MPI_Comm);
int MPI_Irsend(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Rsend_init(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Recv(void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Status *);
int MPI_Irecv(void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Recv_init(void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Sendrecv(const void *, int, MPI_Datatype, int, int, void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Status *);
int MPI_Sendrecv_replace(void *, int, MPI_Datatype, int, int, int, int, MPI_Comm, MPI_Status *);
int MPI_Buffer_attach(void *, int);
int MPI_Buffer_detach(void *, int *);
int MPI_Start(MPI_Request *);
int MPI_Startall(int, MPI_Request[]);
int MPI_Wait(MPI_Request *, MPI_Status *);
int MPI_Test(MPI_Request *, int *, MPI_Status *);
int MPI_Waitall(int, MPI_Request *, MPI_Status *);
int MPI_Testall(int, MPI_Request *, int *, MPI_Status *);
int MPI_Waitany(int, MPI_Request *, int *, MPI_Status *);
int MPI_Testany(int, MPI_Request *, int *, int *, MPI_Status *);
int MPI_Waitsome(int, MPI_Request *, int *, int *, MPI_Status *);
int MPI_Testsome(int, MPI_Request *, int *, int *, MPI_Status *);
int MPI_Request_free(MPI_Request *);
int MPI_Request_get_status(MPI_Request, int *, MPI_Status *);
int MPI_Cancel(MPI_Request *);
int MPI_Test_cancelled(const MPI_Status *, int *);
int MPI_Get_count(const MPI_Status *, MPI_Datatype, int *);
int MPI_Get_elements(const MPI_Status *, MPI_Datatype, int *);
int MPI_Probe(int, int, MPI_Comm, MPI_Status *);
int MPI_Iprobe(int, int, MPI_Comm, int *, MPI_Status *);
int MPI_Mprobe(int, int, MPI_Comm, MPI_Message *, MPI_Status *);
int MPI_Improbe(int, int, MPI_Comm, int *, MPI_Message *, MPI_Status *);
int MPI_Mrecv(void *, int, MPI_Datatype, MPI_Message *, MPI_Status *);
int MPI_Imrecv(void *, int, MPI_Datatype, MPI_Message *, MPI_Request *);
int MPI_Op_create(MPI_User_function *, int, MPI_Op *);
int MPI_Op_free(MPI_Op *);
int MPI_Op_commutative(MPI_Op, int *);
int MPI_Reduce_local(const void *, void *, int, MPI_Datatype, MPI_Op);
int MPI_Barrier(MPI_Comm);
int MPI_Ibarrier(MPI_Comm, MPI_Request *);
int MPI_Bcast(void *, int, MPI_Datatype, int, MPI_Comm);
int MPI_Ibcast(void *, int, MPI_Datatype, int, MPI_Comm, MPI_Request *);
int MPI_Gather(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, int, MPI_Comm);
int MPI_Igather(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, int, MPI_Comm, MPI_Request *);
int MPI_Gatherv(const void *, int, MPI_Datatype, void *, const int[], const int[], MPI_Datatype, int, MPI_Comm);
int MPI_Igatherv(const void *, int, MPI_Datatype, void *, const int[], const int[], MPI_Datatype, int, MPI_Comm, MPI_Request *);
int MPI_Scatter(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, int, MPI_Comm);
int MPI_Iscatter(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, int, MPI_Comm, MPI_Request *);
int MPI_Scatterv(const void *, const int[], const int[], MPI_Datatype, void *, int, MPI_Datatype, int, MPI_Comm);
int MPI_Iscatterv(const void *, const int[], const int[], MPI_Datatype, void *, int, MPI_Datatype, int, MPI_Comm, MPI_Request *);
int MPI_Allgather(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, MPI_Comm);
int MPI_Iallgather(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, MPI_Comm, MPI_Request *);
int MPI_Allgatherv(const void *, int, MPI_Datatype, void *, const int[], const int[], MPI_Datatype, MPI_Comm);
int MPI_Iallgatherv(const void *, int, MPI_Datatype, void *, const int[], const int[], MPI_Datatype, MPI_Comm, MPI_Request *);
int MPI_Alltoall(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, MPI_Comm);
int MPI_Ialltoall(const void *, int, MPI_Datatype, void *, int, MPI_Datatype, MPI_Comm, MPI_Request *);
int MPI_Alltoallv(const void *, const int[], const int[], MPI_Datatype, void *, const int[], const int[], MPI_Datatype, MPI_Comm);
int MPI_Ialltoallv(const void *, const int[], const int[], MPI_Datatype, void *, const int[], const int[], MPI_Datatype, MPI_Comm, MPI_Request *);
int MPI_Alltoallw(const void *, const int[], const int[], const MPI_Datatype[], void *, const int[], const int[], const MPI_Datatype[], MPI_Comm);
int MPI_Ialltoallw(const void *, const int[], const int[], const MPI_Datatype[], void *, const int[], const int[], const MPI_Datatype[], MPI_Comm, MPI_Request *);
int MPI_Reduce(const void *, void *, int, MPI_Datatype, MPI_Op, int, MPI_Comm);
int MPI_Ireduce(const void *, void *, int, MPI_Datatype, MPI_Op, int, MPI_Comm, MPI_Request *);
int MPI_Allreduce(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm);
int MPI_Iallreduce(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm, MPI_Request *);
int MPI_Scan(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm);
int MPI_Iscan(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm, MPI_Request *);
int MPI_Exscan(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm);
int MPI_Iexscan(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm, MPI_Request *);
int MPI_Reduce_scatter_block(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm);
int MPI_Ireduce_scatter_block(const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm, MPI_Request *);
int MPI_Reduce_scatter(const void *, void *, const int[], MPI_Datatype, MPI_Op, MPI_Comm);
int MPI_Ireduce_scatter(const void *, void *, const int[], MPI_Datatype, MPI_Op, MPI_Comm, MPI_Request *);

#endif

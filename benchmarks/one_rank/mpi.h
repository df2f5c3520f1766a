/* As much MPI as scale/stencil.c needs on one rank, so that Memcheck's time holds no library's
 * start-up. */
#define MPI_COMM_WORLD 0
#define MPI_Init(argc, argv)
#define MPI_Comm_rank(communicator, rank) (*(rank) = 0)
#define MPI_Comm_size(communicator, size) (*(size) = 1)
#define MPI_Finalize()

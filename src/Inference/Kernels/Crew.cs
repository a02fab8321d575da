namespace FmriBayes.Inference;

/// <summary>
/// Threads that stand by during one solve, because a sweep is too short to start threads for. Each begins every run
/// with the same stretch of pieces, which so stays in its core's cache, and then takes what others have left. The
/// caller waits only for pieces that were begun, so a helper that never gets a core costs nothing. A run allocates
/// nothing.
/// </summary>
internal sealed class Crew : IDisposable
{
    // Ints in a cache line, which keeps one piece's stamp away from the next's.
    private const int Spacing = 16;
    private readonly Action<int> body;
    private readonly int size;

    // For each piece, the number of the last run in which it was taken.
    private readonly int[] stamps;

    // The run's number, first piece and end in one word, so that a helper reads them together.
    private long run;
    private int unfinished;
    private volatile bool dismissed;

    /// <param name="threads">The most threads to use; 0 is every core.</param>
    /// <param name="pieces">The most pieces that there will be, which bounds the useful number of threads.</param>
    /// <param name="body">Does one piece. It must not throw.</param>
    public Crew(int threads, int pieces, Action<int> body)
    {
        this.body = body;
        int cores = Math.Min(Work.ThreadCount(threads), Environment.ProcessorCount);
        size = pieces > ushort.MaxValue ? 1 : Math.Clamp(pieces / 8, 1, cores);
        stamps = new int[size > 1 ? pieces * Spacing : 0];
        for (int helper = 1; helper < size; helper++)
        {
            ThreadPool.UnsafeQueueUserWorkItem(Help, helper, preferLocal: false);
        }
    }

    /// <summary>Does pieces <paramref name="first"/> to <paramref name="last"/> − 1.</summary>
    public void Run(int first, int last)
    {
        if (size == 1)
        {
            for (int piece = first; piece < last; piece++)
            {
                body(piece);
            }

            return;
        }

        unfinished = last - first;
        Volatile.Write(ref run, (((run >> 32) + 1) << 32) + ((long)first << 16) + last);
        Share(run, worker: 0);
        for (SpinWait wait = default; Volatile.Read(ref unfinished) > 0;)
        {
            wait.SpinOnce(sleep1Threshold: -1);
        }
    }

    public void Dispose() => dismissed = true;

    private void Help(int worker)
    {
        long seen = 0;
        for (SpinWait wait = default; !dismissed;)
        {
            if (Volatile.Read(ref run) is long now && now != seen)
            {
                Share(seen = now, worker);
                wait.Reset();
            }
            else
            {
                wait.SpinOnce(sleep1Threshold: 2000);
            }
        }
    }

    private void Share(long word, int worker)
    {
        int number = (int)(word >> 32), first = (ushort)(word >> 16), count = (ushort)word - first, done = 0;
        for (int turn = 0; turn < size; turn++)
        {
            // An owner works forwards and everyone else backwards, each until it meets a piece that is taken.
            int owner = (worker + turn) % size;
            int start = first + count * owner / size, end = first + count * (owner + 1) / size;
            for (int i = 0; i < end - start && TryPiece(turn == 0 ? start + i : end - 1 - i, number); i++)
            {
                done++;
            }
        }

        if (done > 0)
        {
            Interlocked.Add(ref unfinished, -done);
        }
    }

    // Stamps only ever rise, so a helper that slept through a run cannot take one of its pieces later.
    private bool TryPiece(int piece, int number)
    {
        int stamp = Volatile.Read(ref stamps[piece * Spacing]);
        if (number - stamp <= 0 || Interlocked.CompareExchange(ref stamps[piece * Spacing], number, stamp) != stamp)
        {
            return false;
        }

        body(piece);
        return true;
    }
}

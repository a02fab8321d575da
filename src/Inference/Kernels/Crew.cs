namespace FmriBayes.Inference;

/// <summary>
/// Threads that stand by during one solve, because a sweep is too short to start threads for. The caller works too and
/// waits only for pieces that were begun, so a helper that never gets a core costs nothing. A run allocates nothing.
/// </summary>
internal sealed class Crew : IDisposable
{
    private readonly Action<int> body;
    private long next, end, finished, origin;
    private volatile bool dismissed;

    /// <param name="threads">The most threads to use; 0 is every core.</param>
    /// <param name="pieces">The most pieces that there will be, which bounds the useful number of threads.</param>
    /// <param name="body">Does one piece. It must not throw.</param>
    public Crew(int threads, int pieces, Action<int> body)
    {
        this.body = body;
        int size = Math.Min(Math.Min(Work.ThreadCount(threads), Environment.ProcessorCount), pieces / 8);
        for (int helper = 1; helper < size; helper++)
        {
            ThreadPool.UnsafeQueueUserWorkItem(crew => crew.Help(), this, preferLocal: false);
        }
    }

    /// <summary>Does pieces <paramref name="first"/> to <paramref name="last"/> − 1.</summary>
    public void Run(int first, int last)
    {
        origin = end - first;
        Volatile.Write(ref end, end + last - first);
        for (SpinWait wait = default; Volatile.Read(ref finished) < end;)
        {
            if (!TryPiece())
            {
                wait.SpinOnce(sleep1Threshold: -1);
            }
        }
    }

    public void Dispose() => dismissed = true;

    private void Help()
    {
        for (SpinWait wait = default; !dismissed;)
        {
            if (TryPiece())
            {
                wait.Reset();
            }
            else
            {
                wait.SpinOnce(sleep1Threshold: 2000);
            }
        }
    }

    // Tickets only ever rise, so a helper that slept through a run cannot take one of its pieces later.
    private bool TryPiece()
    {
        long ticket = Volatile.Read(ref next);
        if (ticket >= Volatile.Read(ref end))
        {
            return false;
        }

        if (Interlocked.CompareExchange(ref next, ticket + 1, ticket) == ticket)
        {
            body((int)(ticket - origin));
            Interlocked.Increment(ref finished);
        }

        return true;
    }
}

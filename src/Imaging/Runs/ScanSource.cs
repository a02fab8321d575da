using System.Collections.Concurrent;

namespace FmriBayes.Imaging;

/// <summary>The scans of a run, in one 4D file or a folder of 3D files, read once and in order.</summary>
internal sealed class ScanSource
{
    private const int BuffersAhead = 4;
    private readonly List<ImageFile> files;

    public ScanSource(string path, List<string> warnings)
    {
        Path = path;
        files = Directory.Exists(path) ? ScanFolder.Open(path, warnings) : [ImageFile.Open(path)];
        ScanCount = files.Sum(file => file.ScanCount);
        if (ScanCount == 1)
        {
            throw Problem.In(path, "it holds one scan. Give a 4D file or the folder of all scans; a z map is --zmap.");
        }
    }

    public string Path { get; }

    public ImageFile First => files[0];

    public Grid Grid => First.Grid;

    public int ScanCount { get; }

    /// <summary>Hands each scan to <paramref name="use"/> in a buffer that the next scan overwrites.</summary>
    public void Read(Action<float[]> use, int threads, CancellationToken cancellation)
    {
        var values = new float[Grid.VoxelCount];
        int bytes = files.Max(file => file.BytesPerScan);
        if (Work.ThreadCount(threads) == 1)
        {
            var buffer = new byte[bytes];
            foreach (var (file, stored) in Stored(() => buffer))
            {
                Use(file, stored);
            }

            return;
        }

        // Inflating cannot be split, so it gets a thread to itself and runs a few scans ahead.
        using var stop = new CancellationTokenSource();
        using var free = new BlockingCollection<byte[]>();
        using var filled = new BlockingCollection<(ImageFile, byte[])>();
        int made = 0;
        Task reader =
            Task.Factory.StartNew(ReadAhead, stop.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            foreach (var (file, stored) in filled.GetConsumingEnumerable(cancellation))
            {
                Use(file, stored);
                free.Add(stored, cancellation);
            }

            reader.GetAwaiter().GetResult();
        }
        finally
        {
            stop.Cancel();
            reader.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }

        void ReadAhead()
        {
            try
            {
                foreach (var scan in Stored(() => made++ < BuffersAhead ? new byte[bytes] : free.Take(stop.Token)))
                {
                    filled.Add(scan, stop.Token);
                }
            }
            finally
            {
                filled.CompleteAdding();
            }
        }

        void Use(ImageFile file, byte[] stored)
        {
            cancellation.ThrowIfCancellationRequested();
            file.Format.Decode(stored.AsSpan(0, file.BytesPerScan), values);
            use(values);
        }
    }

    private IEnumerable<(ImageFile File, byte[] Stored)> Stored(Func<byte[]> rent) =>
        files.SelectMany(file => file.ReadStored(rent), (file, stored) => (file, stored));
}

using System.Collections.Concurrent;

namespace FmriBayes.Imaging;

/// <summary>The scans of a run, in one 4D file or a folder of 3D files, read once and in order.</summary>
internal sealed class ScanSource
{
    private const int BuffersAhead = 4;
    private readonly List<ImageFile> files;

    public ScanSource(string path)
    {
        Path = path;
        files = Directory.Exists(path) ? OpenFolder(path) : [ImageFile.Open(path)];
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
        Task reader = Task.Factory.StartNew(ReadAhead, stop.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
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

    private static List<ImageFile> OpenFolder(string folder)
    {
        List<string> all = Files.In(folder);
        List<string> names = all.FindAll(name => name.HasEnding(".nii", ".nii.gz", ".hdr", ".hdr.gz")
            || (name.HasEnding(".img", ".img.gz") && Files.Sibling(name, ".hdr", ".hdr.gz") is null));
        if (names.Count == 0)
        {
            throw Problem.In(folder, all.Take(5).Any(IsDicom)
                ? ForeignFormats.Dicom
                : "the folder holds no .nii, .nii.gz or .hdr/.img scans. Name the folder that does.");
        }

        List<ImageFile> files = names.ConvertAll(ImageFile.Open);
        if (files.Count > 1 && files.Find(file => file.ScanCount > 1) is { } series)
        {
            throw Problem.In(folder, $"{Name(series.Path)} is a 4D file among others. Name each run's file instead.");
        }

        RequireOneSeries(folder, names);
        Grid first = files[0].Grid;
        if (files.Find(file => !file.Grid.Matches(first)) is { Grid: var other } moved)
        {
            bool sameBox = (other with { Affine = first.Affine }).Matches(first)
                && (other.VoxelSize - first.VoxelSize).Length < 0.01;
            throw Problem.In(moved.Path, sameBox
                ? $"its position in space differs from that of {Name(names[0])}: the series was realigned but not "
                    + "resliced. Reslice it, and give the folder of resliced scans."
                : $"it has {other}, but {Name(names[0])} has {first}. Keep only one run's scans in the folder.");
        }

        return files;
    }

    // SPM leaves its mean, resliced and smoothed images beside the scans, and they would pass for more scans.
    private static void RequireOneSeries(string folder, List<string> names)
    {
        string[] kinds = [.. names.DistinctBy(Pattern, StringComparer.OrdinalIgnoreCase).Select(Name)];
        string[]? twins = names.GroupBy(Files.Stem).FirstOrDefault(same => same.Count() > 1)?.Select(Name).ToArray();
        if (kinds.Length > 1 || twins is not null)
        {
            throw Problem.In(folder, $"the folder mixes several series ({Problem.List(twins ?? kinds, 4)}). "
                + "Keep in it only one run's scans, whose names differ by their numbers alone.");
        }

        static string Pattern(string path) => string.Concat(Name(Files.Stem(path)).Where(c => !char.IsAsciiDigit(c)));
    }

    private static string Name(string path) => System.IO.Path.GetFileName(path);

    private static bool IsDicom(string path)
    {
        using var stream = new ImageStream(path);
        var start = new byte[132];
        return ForeignFormats.IsDicom(path, start.AsSpan(0, stream.Read(start)));
    }
}

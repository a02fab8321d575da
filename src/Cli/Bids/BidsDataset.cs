using System.CommandLine;
using FmriBayes.Imaging;

namespace FmriBayes.Cli;

/// <summary>The runs that are fitted together: one participant's task in one session and space.</summary>
/// <param name="Stem">The entities that the runs share, such as sub-01_task-faces.</param>
/// <param name="Folder">Their folder within a dataset, such as sub-01/func.</param>
/// <param name="Runs">Their files.</param>
/// <param name="Masks">Their brain masks.</param>
/// <param name="Anatomy">Tissue maps in their space.</param>
internal sealed record BidsTask(
    string Stem, string Folder, IReadOnlyList<RunFiles> Runs, IReadOnlyList<string> Masks, AnatomyFiles? Anatomy);

/// <summary>Finds a participant's files in a raw dataset and in fMRIPrep's derivatives of it.</summary>
internal sealed class BidsDataset
{
    private const string Native = "native";

    private static readonly Option<string?>
        Derivatives = Flag.Text("--derivatives", "DIR", "fMRIPrep's output, whose scans are used in place of the raw."),
        Space = Flag.Text("--space", "NAME", $"The space of the scans, or '{Native}'. Needed where there are several.");

    private static readonly Option<string[]>
        TaskNames = Flag.Texts("--task", "NAME", "The tasks. [default: all that have events]");

    private static readonly Option<bool>
        NoConfounds = Flag.Switch("--no-confounds", "Leave the confounds tables unused."),
        NoAnatomy = Flag.Switch("--no-anatomy", "Leave the tissue maps unused.");

    private readonly string raw, scans;
    private readonly string? space;
    private readonly string[] tasks;
    private readonly bool usesConfounds, usesAnatomy;

    public BidsDataset(Call call, string root, bool seeksAnatomy)
    {
        (raw, scans) = (RequireDataset(root), RequireDataset(call.Peek(Derivatives) ?? root));
        (space, tasks) = (call.Peek(Space), [.. call.Peek(TaskNames).SelectMany(ScanFlags.Split)]);
        (usesConfounds, usesAnatomy) = (!call.Get(NoConfounds), seeksAnatomy && !call.Get(NoAnatomy));
        Subjects = [.. Folders(raw, "sub-*").Select(folder => Path.GetFileName(folder))];
        if (Subjects.Count == 0)
        {
            throw Problem.In(root, "it has no sub-* folder. Name the dataset's top folder.");
        }
    }

    public static Option[] Options => [Derivatives, TaskNames, Space, NoConfounds, NoAnatomy];

    /// <summary>Every participant, as sub-01.</summary>
    public IReadOnlyList<string> Subjects { get; }

    public static string Subject(string label) => "sub-" + (label is ['s', 'u', 'b', '-', .. var bare] ? bare : label)
        is var subject && subject.Length > 4 && subject[4..].All(c => char.IsAsciiLetterOrDigit(c) || c == '+')
            ? subject
            : throw new InputException($"A participant's label has only letters and digits, unlike '{label}'.");

    public IReadOnlyList<BidsTask> Tasks(string subject)
    {
        string folder = Path.Combine(scans, subject);
        BidsName[] images = Directory.Exists(folder)
            ? [.. Images(folder, "func")]
            : throw Problem.In(folder, "there is no such participant. Check the label.");
        BidsName[] bold = [.. images.Where(name => name.Suffix == "bold" && name["desc"] is null or "preproc"
            && name["part"] is null or "mag" && (tasks.Length == 0 || tasks.Contains(name["task"])))];
        string[] spaces = [.. bold.Select(SpaceOf).Distinct()];
        if (spaces.Length > 0 && (space is null ? spaces.Length > 1 : !spaces.Contains(space)))
        {
            throw Problem.In(folder, $"its scans are in the space(s) {Problem.List(spaces)}. Choose one with --space.");
        }

        // Where echoes have been combined, the single ones are left alone.
        bold = [.. bold.Where(name => space is null || SpaceOf(name) == space)];
        bold = [.. bold.Where(name => name["echo"] is null || !bold.Any(other => Stem(other) == Stem(name, "echo")))];
        BidsTask[] found = [.. bold.GroupBy(name => Stem(name))
            .Select(runs => Gather(runs.Key, [.. runs], images, folder))
            .Where(task => tasks.Length > 0 || task.Runs.Any(run => run.Events.Count > 0))];
        return found.Length > 0 ? found : throw Problem.In(folder, bold.Length == 0
            ? $"it has no func/*_bold.nii[.gz]{(tasks.Length > 0 ? $" of the task {Problem.List(tasks)}" : "")}."
            : $"none of its runs has an *_events.tsv in {raw}. Give the raw dataset as BIDS_DIR.");
    }

    private static string RequireDataset(string root) => File.Exists(Path.Combine(root, Derivative.Description))
        ? root
        : throw Problem.In(root, $"there is no {Derivative.Description} here. Name a BIDS dataset's top folder.");

    private static IEnumerable<string> Folders(string parent, string pattern) =>
        Directory.GetDirectories(parent, pattern).Order(StringComparer.Ordinal);

    private static IEnumerable<BidsName> Images(string subject, string kind) =>
        from session in Folders(subject, "ses-*").Prepend(subject)
        from folder in Folders(session, kind)
        from name in Files.In(folder).Select(BidsName.Parse)
        where name.Extension.ToLowerInvariant() is ".nii" or ".nii.gz"
        select name;

    private static string SpaceOf(BidsName name) => name["space"] ?? Native;

    private static string Stem(BidsName name, string? without = null) => string.Join('_', name.Entities
        .Where(entity => entity.Key is not ("run" or "dir" or "desc" or "part") && entity.Key != without)
        .Select(entity => $"{entity.Key}-{entity.Value}"));

    private static BidsName Described(BidsName name, string description) =>
        name with { Entities = new Dictionary<string, string>(name.Entities) { ["desc"] = description } };

    private BidsTask Gather(string stem, BidsName[] runs, BidsName[] images, string subject) => new(
        stem,
        Path.GetRelativePath(scans, Path.GetDirectoryName(runs[0].Path)!),
        [.. runs.Select(FilesOf)],
        [.. from run in runs
            from mask in images
            where mask.Suffix == "mask" && mask["desc"] == "brain" && Stem(mask) == Stem(run)
                && mask.Entities.All(entity => entity.Key == "desc" || run.Has(entity.Key, entity.Value))
            select mask.Path],
        usesAnatomy ? TissueOf(runs[0], subject) : null);

    private RunFiles FilesOf(BidsName run)
    {
        BidsName source = run with { Path = Path.Combine(raw, Path.GetRelativePath(scans, run.Path)) };
        BidsName confounds = Described(run, "confounds");
        return new RunFiles(run.Path)
        {
            Events = [.. run.Inherited("events", ".tsv").Concat(source.Inherited("events", ".tsv")).Take(1)],
            Confounds = !usesConfounds ? null
                : confounds.Inherited("timeseries", ".tsv").Concat(confounds.Inherited("regressors", ".tsv"))
                    .FirstOrDefault(),
            MoreSidecars = source.Inherited("bold", ".json"),
        };
    }

    // fMRIPrep's anatomy names no space where it is the T1w's own; a raw scan is in neither.
    private static AnatomyFiles? TissueOf(BidsName run, string subject)
    {
        BidsName[] maps = [.. Images(subject, "anat")
            .Where(map => (map["space"] ?? "T1w") == run["space"] && map["cohort"] == run["cohort"])
            .Where(map => map["desc"] is null)
            .OrderByDescending(map => (map["ses"] == run["ses"], map["ses"] is null, map["res"] == run["res"]))];
        return (Find("probseg", "GM"), Find("probseg", "WM"), Find("dseg", null)) switch
        {
            ({ } gray, { } white, _) => new([gray, white]),
            (_, _, { } labels) => new([labels]),
            _ => null,
        };

        string? Find(string suffix, string? label) =>
            maps.FirstOrDefault(map => map.Suffix == suffix && map["label"] == label)?.Path;
    }
}

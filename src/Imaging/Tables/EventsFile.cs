namespace FmriBayes.Imaging;

/// <summary>Which columns of an events table to read beside onset and duration.</summary>
public sealed record EventColumns
{
    /// <summary>The column that names the condition; if absent, trial_type.</summary>
    public string? Condition { get; init; }

    /// <summary>The column that scales each event; if absent, modulation where the table has that.</summary>
    public string? Amplitude { get; init; }
}

/// <summary>BIDS events tables and FSL three-column files.</summary>
public static class EventsFile
{
    private const string OnlyCondition = "task";

    /// <summary>Reads a table, a three-column file (whose name is the condition), or a folder of the latter.</summary>
    /// <param name="path">The file or folder.</param>
    /// <param name="columns">The columns for the condition and the amplitude.</param>
    /// <param name="warnings">Receives what was unusual.</param>
    public static IReadOnlyList<TaskEvent> Read(
        string path, EventColumns? columns = null, ICollection<string>? warnings = null) =>
        ReadAll([path], columns ?? new EventColumns(), warnings);

    /// <summary>Writes a BIDS events table, with a modulation column if any amplitude is not 1.</summary>
    public static void Write(string path, IReadOnlyList<TaskEvent> events)
    {
        int width = events.All(item => item.Amplitude == 1) ? 3 : 4;
        string[] header = ["onset", "duration", "trial_type", "modulation"];
        Tsv.Write(path, header[..width], events.Select(item =>
            new object[] { item.Onset, item.Duration, item.Condition, item.Amplitude }[..width]));
    }

    internal static List<TaskEvent> ReadAll(
        IReadOnlyList<string> paths, EventColumns columns, ICollection<string>? warnings)
    {
        List<string> files = [.. paths.SelectMany(path => Directory.Exists(path) ? Files.In(path) : [path])];
        List<TaskEvent> events = [];
        foreach (string path in files)
        {
            string text = TextFile.Read(path, warnings);
            if (files.Count > 1 && string.IsNullOrWhiteSpace(text))
            {
                // FSL's other mark for a condition that did not occur.
                continue;
            }

            var table = TextTable.WithColumn(path, text, name => TimeKey(name) == "onset", IsHeader);
            if (table is not null && files.Count > 1)
            {
                throw Problem.In(path, $"it is one of {files.Count} events files for one run. Give one table for each "
                    + "run; only FSL three-column files come several to a run.");
            }

            events.AddRange(table is null ? ThreeColumns(path, text, columns) : Named(table, columns, warnings));
        }

        string all = Problem.List(paths);
        int repeats = events.Count - events.DistinctBy(item => (item.Condition, item.Onset, item.Duration)).Count();
        if (repeats > 0)
        {
            warnings.Warn(all, $"{repeats} duplicate event(s) repeat a condition, onset and duration. They add up.");
        }

        foreach (var alike in events.Select(item => item.Condition).Distinct().GroupBy(TextTable.Key))
        {
            if (alike.Count() > 1)
            {
                warnings.Warn(all, $"{Problem.List(alike.Select(Problem.Quote))} are read as different conditions.");
            }
        }

        return events.Count > 0 ? events : throw Problem.In(all, "it holds no events. Give at least one.");
    }

    // Cut at blanks, "onset (ms)" would pass for two columns.
    private static bool IsHeader(Row row) =>
        row.Cells.Any(name => TimeKey(name) == "onset") && row.Cells.Any(name => TimeKey(name) == "duration")
        && !row.Cells.Any(name => name is ['(', .., ')'] or ['[', .., ']']);

    // "Onsets" and "onset (s)" are the onset; "onset (ms)" is not.
    private static string TimeKey(string name) =>
        TextTable.Key(name).TrimStart('#').Split(['_', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries)
            is [var word, .. var unit] && unit is [] or ["s" or "sec" or "secs" or "seconds"] ? word.TrimEnd('s') : "";

    private static IEnumerable<TaskEvent> ThreeColumns(string path, string text, EventColumns columns)
    {
        var table = TextTable.OfNumbers(path, text);
        if (table is not { Names: null, Width: 3 })
        {
            throw Problem.In(path, "it has no header with 'onset' and 'duration' in seconds, and is not an FSL file of "
                + $"three numbers a line. It begins {Problem.Quote(text.TrimStart())}. Add or mend the header.");
        }

        if ((columns.Condition ?? columns.Amplitude) is { } name)
        {
            throw table.Missing(name);
        }

        // FSL marks a condition that did not occur with the row "0 0 0".
        string condition = Path.GetFileNameWithoutExtension(path).Normalize();
        double[] onsets = Times(table, 0), durations = Durations(table, 1), amplitudes = Times(table, 2);
        return onsets.Select((onset, row) => new TaskEvent(condition, onset, durations[row], amplitudes[row]))
            .Where(item => item is not { Onset: 0, Duration: 0, Amplitude: 0 });
    }

    private static List<TaskEvent> Named(TextTable table, EventColumns columns, ICollection<string>? warnings)
    {
        double[] onsets = Times(table, TimeColumn("onset")), durations = Durations(table, TimeColumn("duration"));
        string?[] conditions = Conditions(table, columns.Condition, warnings);
        double[] amplitudes = Amplitudes(table, columns.Amplitude, conditions, warnings);
        return [.. Enumerable.Range(0, onsets.Length)
            .Where(row => conditions[row] is not null)
            .Select(row => new TaskEvent(conditions[row]!, onsets[row], durations[row], amplitudes[row]))];

        int TimeColumn(string key) => table.Find(key, TimeKey) is >= 0 and int found ? found : throw table.Missing(key);
    }

    private static double[] Times(TextTable table, int column)
    {
        double[] values = table.Numbers(column);
        return Array.FindIndex(values, double.IsNaN) is >= 0 and int row
            ? throw table.Fault(row, $"{table.NameOf(column)} is n/a or empty. Give a number, or remove the row.")
            : values;
    }

    private static double[] Durations(TextTable table, int column)
    {
        double[] values = Times(table, column);
        return Array.FindIndex(values, value => value < 0) is >= 0 and int row
            ? throw table.Fault(row, "the duration is negative. Give seconds, or 0 for an impulse.")
            : values;
    }

    private static string?[] Conditions(TextTable table, string? name, ICollection<string>? warnings)
    {
        string[] candidates = name is null ? ["trial_type", "trialtype", "condition"] : [name];
        int column = candidates.Select(table.Find).FirstOrDefault(found => found >= 0, -1);
        if (column < 0 && name is not null)
        {
            throw table.Missing(name);
        }

        if (name is null && column >= 0 && column == table.Find("condition"))
        {
            warnings.Warn(table.Path, $"it has no trial_type, so {table.NameOf(column)} names the conditions.");
        }

        // "None" and "null" are names that conditions do have.
        string?[] names = [.. table.Rows.Select(row => column < 0 ? null : row[column]).Select(cell =>
            cell?.ToUpperInvariant() is null or "" or "N/A" or "#N/A" or "NA" or "NAN" ? null
                : Tsv.Unguarded(cell!).Replace('\u00A0', ' ').Normalize())];
        if (Array.FindIndex(names, cell => cell?.Contains('\uFFFD') == true) is >= 0 and int garbled)
        {
            throw table.Fault(garbled, "the condition's name is in an unknown code page. Save the file as UTF-8.");
        }

        int[] unnamed = [.. table.Rows.Where((_, row) => names[row] is null).Select(row => row.Line)];
        if (unnamed.Length == names.Length)
        {
            if (table.Width > 2)
            {
                warnings.Warn(table.Path, $"it has no trial_type, so all events are one condition, '{OnlyCondition}'.");
            }

            return Array.ConvertAll(names, _ => OnlyCondition);
        }

        if (unnamed.Length > 0)
        {
            warnings.Warn(table.Path, $"{unnamed.Length} event(s) have no {table.NameOf(column)} and are left out: "
                + $"line {Problem.List(unnamed)}.");
        }

        return names;
    }

    private static double[] Amplitudes(
        TextTable table, string? name, string?[] conditions, ICollection<string>? warnings)
    {
        int column = table.Find(name ?? "modulation");
        if (column < 0)
        {
            return name is null ? Array.ConvertAll(conditions, _ => 1.0) : throw table.Missing(name);
        }

        // A condition with no value at all is not modulated; a gap among values has no safe stand-in.
        double[] values = table.Numbers(column);
        HashSet<string?> modulated =
            [.. conditions.Where((condition, row) => condition is not null && !double.IsNaN(values[row]))];
        if (name is null && values.Any(value => value is not (1 or double.NaN)))
        {
            warnings.Warn(table.Path, "its modulation column scales the events.");
        }

        return [.. values.Select((value, row) => !double.IsNaN(value) ? value
            : !modulated.Contains(conditions[row]) ? 1
            : throw table.Fault(row, $"{table.NameOf(column)} is n/a, but other events of its condition have a value. "
                + "Give it one, or give the event a condition of its own."))];
    }
}

using System.IO.Enumeration;

namespace FmriBayes.Imaging;

/// <summary>fMRIPrep confounds tables, and motion files such as SPM's rp_*.txt and FSL's .par.</summary>
public static class ConfoundsFile
{
    private static readonly string[] Motion = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"];
    private static readonly string[] Expansions = ["_derivative1", "_power2", "_derivative1_power2"];

    private static readonly Dictionary<string, string[]> Sets = new()
    {
        ["motion"] = Motion,
        ["motion12"] = [.. Motion, .. Motion.Select(name => name + Expansions[0])],
        ["motion24"] = [.. Motion, .. Expansions.SelectMany(ending => Motion.Select(name => name + ending))],
        ["wm_csf"] = ["white_matter", "csf"],
        ["acompcor"] = [.. Enumerable.Range(0, 6).Select(component => $"a_comp_cor_0{component}")],
        ["outliers"] = ["motion_outlier*", "non_steady_state_outlier*"],
        ["all"] = ["*"],
    };

    /// <summary>Reads the chosen columns. An n/a in the first row becomes the mean of the other rows.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columns">
    /// Names, patterns with *, and the sets motion, motion12, motion24, wm_csf, acompcor, outliers and all. If there
    /// are none: every column of a file without a header, and the motion set of a file with one.
    /// </param>
    /// <param name="warnings">Receives what was unusual.</param>
    public static IReadOnlyList<Confound> Read(
        string path, IReadOnlyList<string>? columns = null, ICollection<string>? warnings = null)
    {
        TextTable table = TextTable.OfNumbers(path, TextFile.Read(path, warnings))
            ?? throw Problem.In(path, "it holds no table of numbers. Give a confounds table or a motion file.");
        string[] names = table.Names ?? BareNames(path, table.Width), keys = Array.ConvertAll(names, TextTable.Key);
        if (columns is null or [])
        {
            columns = table.Names is null ? ["all"] : Motion.All(keys.Contains) ? ["motion"] : throw Problem.In(
                path, $"choose among its columns ({Problem.List(names.Select(Problem.Quote))}) with "
                + "--confound-columns (RunOptions.ConfoundColumns), or say 'all'.");
            if (table.Names?.Length > Motion.Length)
            {
                warnings.Warn(path, $"no columns were chosen, so of its {names.Length} the 6 of motion are used.");
            }
        }

        return [.. columns.Select(TextTable.Key).SelectMany(Expand).Distinct().Select(Column)];

        IEnumerable<string> Expand(string key) =>
            keys.Contains(key) ? [key]
            : Sets.TryGetValue(key, out string[]? set)
                ? set.SelectMany(name => name.Contains('*') ? Matches(name) : [name])
            : Matches(key).DefaultIfEmpty(key);

        // R and pandas write row numbers under an empty name.
        IEnumerable<string> Matches(string pattern) =>
            keys.Where(key => key.Length > 0 && FileSystemName.MatchesSimpleExpression(pattern, key));

        Confound Column(string key)
        {
            int column = table.Names is null ? Array.IndexOf(keys, key) : table.Find(key);
            return column >= 0
                ? new Confound(names[column], Filled(table, column, table.Numbers(column)))
                : Derived(key) ?? throw table.Missing(key);
        }

        // Motion files hold the six parameters alone; their expansions are made as fMRIPrep makes them.
        Confound? Derived(string key)
        {
            string? ending = Expansions.LastOrDefault(ending => key.EndsWith(ending, StringComparison.Ordinal));
            if (ending is null || !keys.Contains(key[..^ending.Length]))
            {
                return null;
            }

            IReadOnlyList<double> source = Column(key[..^ending.Length]).Values;
            IEnumerable<double> values = ending == "_power2" ? source
                : source.Select((value, row) => row == 0 ? double.NaN : value - source[row - 1]);
            values = ending == "_derivative1" ? values : values.Select(value => value * value);
            return new Confound(key, Filled(table, 0, [.. values]));
        }
    }

    // FSL puts the rotations first. Other programs' orders are unknown, and no fit depends on which is which.
    private static string[] BareNames(string path, int width) =>
        width != Motion.Length ? [.. Enumerable.Range(1, width).Select(column => $"confound_{column}")]
        : path.HasEnding(".par") ? [.. Motion[3..], .. Motion[..3]]
        : Motion;

    private static double[] Filled(TextTable table, int column, double[] values)
    {
        if (Array.FindIndex(values, 1, double.IsNaN) is >= 0 and int row)
        {
            throw table.Fault(row, $"{table.NameOf(column)} is n/a or empty, which only the first row may be. "
                + "Fill it in, or leave the column out.");
        }

        values[0] = double.IsNaN(values[0]) ? values.Skip(1).DefaultIfEmpty().Average() : values[0];
        return values;
    }
}

namespace FmriBayes.Imaging;

/// <summary>A file name read the BIDS way: <c>sub-01_task-faces_bold.nii.gz</c>.</summary>
/// <param name="Path">The file.</param>
/// <param name="Entities">Its key-value pairs, such as sub → 01.</param>
/// <param name="Suffix">The last part before the extension, such as bold.</param>
/// <param name="Extension">All from the first full stop on.</param>
internal sealed record BidsName(
    string Path, IReadOnlyDictionary<string, string> Entities, string Suffix, string Extension)
{
    /// <summary>An entity's value, or null.</summary>
    public string? this[string key] => Entities.GetValueOrDefault(key);

    /// <summary>Splits a file's name. A part that is not a pair becomes a key without a value.</summary>
    public static BidsName Parse(string path)
    {
        string name = System.IO.Path.GetFileName(path), stem = name.Split('.')[0];
        string[] parts = stem.Split('_');
        var entities = new OrderedDictionary<string, string>();
        foreach (string[] pair in parts[..^1].Select(part => part.Split('-', 2)))
        {
            entities[pair[0]] = pair.ElementAtOrDefault(1) ?? "";
        }

        return new BidsName(path, entities, parts[^1], name[stem.Length..]);
    }

    /// <summary>Whether this name has an entity with this value; run-1 is run-01.</summary>
    public bool Has(string key, string? value) =>
        key is "run" or "echo" ? this[key]?.TrimStart('0') == value?.TrimStart('0') : this[key] == value;

    /// <summary>
    /// The files that apply to this one by BIDS inheritance, nearest and most specific first: those in its folder and,
    /// within a dataset, the folders above, whose entities it shares.
    /// </summary>
    public IReadOnlyList<string> Inherited(string suffix, string extension)
    {
        List<string> folders = [];
        for (var folder = new FileInfo(Path).Directory; folder is not null; folder = folder.Parent)
        {
            folders.Add(folder.FullName);
        }

        // The deepest layout is dataset/subject/session/datatype.
        int root = folders.Take(4).ToList()
            .FindIndex(folder => File.Exists(System.IO.Path.Combine(folder, "dataset_description.json")));
        return [.. folders.Take(Math.Max(root, 0) + 1).Where(Directory.Exists).SelectMany(folder => Files.In(folder)
            .Select(Parse)
            .Where(other => other.Suffix == suffix && other.Extension == extension
                && (root >= 0 || other.Entities.Count > 0)
                && other.Entities.All(entity => Has(entity.Key, entity.Value)))
            .OrderByDescending(other => other.Entities.Count)
            .Select(other => other.Path))];
    }
}

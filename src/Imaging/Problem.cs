using System.Globalization;

namespace FmriBayes.Imaging;

/// <summary>Errors and warnings that begin with the file they are about.</summary>
internal static class Problem
{
    public static InputException In(string path, string message, Exception? cause = null) =>
        new($"{path}: {message}", cause);

    public static void Warn(this ICollection<string>? warnings, string path, string message) =>
        warnings?.Add($"{path}: {message}");

    public static string Number(double value) => value.ToString("G6", CultureInfo.InvariantCulture);

    /// <summary>The first few of a list that may be long.</summary>
    public static string List<T>(IEnumerable<T> items, int most = 8)
    {
        T[] all = [.. items];
        return string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    /// <summary>A file's own text, made short and printable.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(40).Select(c => char.IsControl(c) ? ' ' : c))}{(text.Length > 40 ? "..." : "")}'";
}

namespace FmriBayes;

/// <summary>Writes beside the target and renames, so that the target is either whole or as it was.</summary>
internal static class WholeFile
{
    public static void Write(string path, byte[] bytes) => Write(path, stream => stream.Write(bytes));

    public static void Write(string path, Action<Stream> write)
    {
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        string draft = Path.Combine(folder, $".{Path.GetRandomFileName()}.partial");
        try
        {
            using (FileStream stream = File.Create(draft, 1 << 16))
            {
                write(stream);
            }

            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}

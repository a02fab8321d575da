using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;

namespace FmriBayes.Reports;

/// <summary>Encodes pixels as PNG (ISO/IEC 15948) without native code, so that an SVG can hold them.</summary>
internal static class Png
{
    private static readonly uint[] CrcTable = MakeCrcTable();

    /// <summary>A true-colour file; with <paramref name="dotsPerInch"/>, it states its size on paper.</summary>
    public static byte[] Encode(int columns, int rows, ReadOnlySpan<Color> pixels, double? dotsPerInch = null)
    {
        using var packed = new MemoryStream();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            var line = new byte[1 + 3 * columns];
            for (int row = 0; row < rows; row++)
            {
                MemoryMarshal.AsBytes(pixels.Slice(row * columns, columns)).CopyTo(line.AsSpan(1));
                deflater.Write(line);
            }
        }

        using var file = new MemoryStream();
        file.Write([0x89, .. "PNG\r\n\u001a\n"u8]);
        WriteChunk(file, [.. "IHDR"u8, .. BigEndian((uint)columns), .. BigEndian((uint)rows), 8, 2, 0, 0, 0]);
        if (dotsPerInch is double density)
        {
            byte[] perMetre = BigEndian((uint)Math.Round(density / 0.0254));
            WriteChunk(file, [.. "pHYs"u8, .. perMetre, .. perMetre, 1]);
        }

        WriteChunk(file, [.. "IDAT"u8, .. packed.ToArray()]);
        WriteChunk(file, [.. "IEND"u8]);
        return file.ToArray();
    }

    private static void WriteChunk(MemoryStream file, byte[] typeAndData)
    {
        uint crc = uint.MaxValue;
        foreach (byte value in typeAndData)
        {
            crc = CrcTable[(byte)(crc ^ value)] ^ (crc >> 8);
        }

        file.Write(BigEndian((uint)typeAndData.Length - 4));
        file.Write(typeAndData);
        file.Write(BigEndian(~crc));
    }

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }

    private static uint[] MakeCrcTable()
    {
        var table = new uint[256];
        for (uint index = 0; index < table.Length; index++)
        {
            table[index] = index;
            for (int bit = 0; bit < 8; bit++)
            {
                table[index] = (table[index] >> 1) ^ (0xedb88320 * (table[index] & 1));
            }
        }

        return table;
    }
}

using System.IO.Compression;

namespace Ridgeline.Files;

/// <summary>Lists the variables of a level 5 MAT file, which MATLAB's versions 5 to 7 write.</summary>
internal sealed class Mat5Reader(Mat5Format format)
{
    private const int HeaderSize = 128;

    // The header ends with the version, 0x0100, and the letters "MI", both in the writer's byte order.
    private const int VersionOffset = HeaderSize - 4;

    private readonly List<StoredArray> _arrays = [];
    private readonly McosStore _store = new(format);
    private long _expandable = MatrixFile.MaxExpandedBytes;

    private static ReadOnlySpan<byte> LittleEndianEnding => "\0\u0001IM"u8;

    private static ReadOnlySpan<byte> BigEndianEnding => "\u0001\0MI"u8;

    public static bool Recognizes(byte[] bytes) =>
        HeaderEndsIn(bytes, LittleEndianEnding) || HeaderEndsIn(bytes, BigEndianEnding);

    public static List<StoredArray> Read(byte[] bytes)
    {
        var format = new Mat5Format(isBigEndian: HeaderEndsIn(bytes, BigEndianEnding));
        var reader = new Mat5Reader(format);
        ReadOnlyMemory<byte> rest = bytes.AsMemory(HeaderSize);
        while (!rest.IsEmpty)
            reader.ReadVariable(format.Next(ref rest));
        return reader._arrays;
    }

    private static bool HeaderEndsIn(byte[] bytes, ReadOnlySpan<byte> ending) =>
        bytes.Length >= HeaderSize && bytes.AsSpan(VersionOffset).StartsWith(ending);

    private void ReadVariable(Mat5Element element)
    {
        if (element.Type == Mat5Format.CompressedType)
        {
            ReadOnlyMemory<byte> expanded = MatrixFile.Expand(
                () => new ZLibStream(new MemoryStream(element.Data.ToArray()), CompressionMode.Decompress),
                _expandable
            );
            _expandable -= expanded.Length;
            element = format.NextMatrix(ref expanded);
        }
        if (element.Type != Mat5Format.MatrixType)
            throw new InvalidDataException("a variable has no valid header");
        var value = new Mat5Value(format, element.Data, _store);

        // MATLAB's private store for objects has no name.
        if (value.Name.Length > 0)
            Add(value, value.Name, depth: 0);
        else
            _store.Subsystem = value;
    }

    private void Add(Mat5Value value, string name, int depth)
    {
        if (value.IsAbsent)
            return;
        if (value.IsOneStruct && depth < MatrixFile.MaxNesting)
        {
            foreach ((string field, Mat5Value member) in value.Fields())
                Add(member, $"{name}.{field}", depth + 1);
            return;
        }
        _arrays.Add(value.Describe(name));
    }
}

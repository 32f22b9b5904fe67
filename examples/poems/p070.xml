<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p070">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Nulli se dicit mulier mea</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/070/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 70</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForQMMeta" when="2024-03-25" who="#editor">Header complete.</change>
      <change type="hasSimilia" when="2024-03-11" who="#editor">Parallel passages noted.</change>
      <change type="hasTranscript" when="2024-02-19" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-02-05" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="elegiac">
        <l xml:id="l1" n="1">Nulli se dicit mulier mea nubere malle</l>
        <l xml:id="l2" n="2">quam mihi, non si se Iuppiter ipse petat.</l>
        <l xml:id="l3" n="3">dicit: sed mulier cupido quod dicit amanti,</l>
        <l xml:id="l4" n="4">in vento et rapida scribere oportet aqua.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="simile" target="#l1">For the opening, compare <ref target="p087.xml#l1">87.1</ref>.</note>
      </div>
    </body>
  </text>
</TEI>

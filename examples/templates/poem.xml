<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p000">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Untitled</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/000/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title></bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="created" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="hendecasyllable">
        <gap reason="untranscribed"/>
      </lg>
    </body>
  </text>
</TEI>
